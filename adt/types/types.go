// Package types gives the built-in and the scripted data types by name.
package types

import (
	"context"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/script"
)

// Named returns the type that a trace's adt field would name: memory, register, window:K, queue,
// stack, counter, set, log, or the path of a Starlark file that ends in .star. A nil init keeps the
// default initial value.
func Named(name string, init *adt.Value) (adt.Type, error) {
	return script.Named(context.Background(), name, "", init)
}
