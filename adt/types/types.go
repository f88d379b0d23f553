// Package types gives the built-in data types by name.
package types

import (
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// Named returns the type that a trace's adt field would name: memory, register, window:K, queue,
// stack, counter, set or log. A nil init keeps the default initial value.
func Named(name string, init *adt.Value) (adt.Type, error) {
	t, err := builtin.Named(name, init)
	if err != nil {
		return nil, err
	}
	return t, nil
}
