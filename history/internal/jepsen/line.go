// Package jepsen reads the histories of Jepsen, Maelstrom and Knossos.
//
// Such a file says nothing of its data type, so reading takes four steps. The lines are parsed
// (edn.go, json.go, log.go) and paired into calls (run.go, transactions.go). The one workload whose shapes fit every
// call gives the type (workloads.go). The keys are taken off the values (keys.go). Then each call
// becomes an event (events.go). Where one operation is several calls, a file of its own takes the last three steps
// (bank.go, kafka.go, sequential.go).
package jepsen

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
)

// line is an invocation or a completion, in any of Jepsen's three syntaxes.
type line struct {
	process, kind, f, key, final, fault adt.Value
	value                               value
	// unreadable says why the value could not be read. That matters only if it turns out to be needed.
	unreadable error
	number     int
	// index and time say where the line belongs. Each is one more than the file says, or 0 if it says nothing.
	index, time int64
	// logged is the same as time, for the date that a logger has put before the line.
	logged int64
	// keyLike names a field that is not read, and might hold a key.
	keyLike string
}

// value is the :value of a line.
type value struct {
	adt.Value
	given bool
	sets  edn.Sets
}

func (v value) isNil() bool { return v.Value == adt.Value{} }
func (v value) isSet() bool { return v.sets&edn.IsSet != 0 }

var keyLikeFields = []string{"k", "keys", "object", "obj", "register", "reg", "variable", "var", "lock", "queue", "account", "row", "path"}

// place returns where the named field goes: in a slot, or in a position if it only checks the order of the
// lines. Any other field is not read, and is noted if it might hold a key.
func (l *line) place(field string) (slot *adt.Value, position *int64) {
	switch field {
	case "process":
		return &l.process, nil
	case "type":
		return &l.kind, nil
	case "f":
		return &l.f, nil
	case "key":
		return &l.key, nil
	case "final?":
		return &l.final, nil
	case "error":
		return &l.fault, nil
	case "value":
		return &l.value.Value, nil
	case "index":
		return nil, &l.index
	case "time":
		return nil, &l.time
	}
	if i := slices.Index(keyLikeFields, field); i >= 0 {
		l.keyLike = keyLikeFields[i]
	}
	return nil, nil
}
