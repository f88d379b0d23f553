package limit

import (
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// DefaultMemory is 4 GiB, or less where the system would end the process before that. There is then
// a verdict of unknown, and not a crash.
var DefaultMemory = sync.OnceValue(func() int64 {
	container, _ := memlimit.FromCgroup()
	machine, _ := memlimit.FromSystem()
	return within(container, machine, addressSpaceLeft())
})

// within returns the default limit, given what the system allows. A cap of 0 is none, or is not known.
func within(caps ...uint64) int64 {
	allowed := uint64(4 << 30)
	for _, c := range caps {
		if c > 0 {
			allowed = min(allowed, c/3*2) // the rest is for garbage, and for the moment before work stops
		}
	}
	return int64(max(allowed>>20, 64) << 20)
}
