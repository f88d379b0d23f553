package limit

import (
	"fmt"
	"os"
	"syscall"
)

// addressSpaceLeft returns how much heap fits under ulimit -v, which batch schedulers set, or 0 if that is not known.
func addressSpaceLeft() uint64 {
	var (
		allowed syscall.Rlimit
		pages   uint64
	)
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &pages); err != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &allowed) != nil {
		return 0
	}
	// Half, since the addresses of an array that has been outgrown are seldom of use again.
	return max((allowed.Cur-min(allowed.Cur, pages*uint64(os.Getpagesize())))/2, 1)
}
