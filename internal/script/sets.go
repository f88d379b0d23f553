package script

import (
	"encoding/json"
	"slices"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// parts returns the values within a dict, list or tuple.
func parts(v starlark.Value) (values []starlark.Value) {
	switch v := v.(type) {
	case *starlark.Dict:
		for _, item := range v.Entries() {
			values = append(values, item)
		}
	case starlark.Iterable:
		values = slices.Collect(starlark.Elements(v))
	}
	return values
}

// fits reports whether recorded is the JSON of v, but for the order within its sets.
func fits(v starlark.Value, recorded adt.Value) bool {
	items, isList := recorded.Items()
	switch v := v.(type) {
	case *starlark.Set: // its members are hashable, so none of them holds a set
		recorded = builtin.SetOf(items)
		if !isList {
			return false
		}
	case *starlark.List, starlark.Tuple:
		return isList && slices.EqualFunc(parts(v), items, fits)
	case *starlark.Dict:
		var members map[string]adt.Value
		if json.Unmarshal([]byte(recorded.String()), &members) != nil || members == nil || len(members) != v.Len() {
			return false
		}
		for key, item := range v.Entries() {
			name, _ := toJSON(key) // the output has been made JSON before
			if member, has := members[builtin.MemberName(name)]; !has || !fits(item, member) {
				return false
			}
		}
		return true
	}
	own, err := toJSON(v)
	return err == nil && own == recorded
}
