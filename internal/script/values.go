package script

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// toStarlark gives an argument to a script.
func toStarlark(v adt.Value) (starlark.Value, error) {
	text := v.String()
	if n, ok := v.Int(); ok {
		return starlark.MakeInt64(n), nil
	}
	if s, ok := v.Text(); ok {
		return starlark.String(s), nil
	}
	if items, ok := v.Items(); ok {
		list, err := appendStarlark(make([]starlark.Value, 0, len(items)), items)
		return starlark.NewList(list), err
	}
	if n, ok := new(big.Int).SetString(text, 10); ok {
		return starlark.MakeBigInt(n), nil
	}
	switch text[0] {
	case 'n':
		return starlark.None, nil
	case 't', 'f':
		return starlark.Bool(text == "true"), nil
	case '{':
		var members map[string]adt.Value
		err := json.Unmarshal([]byte(text), &members)
		dict := starlark.NewDict(len(members))
		for _, name := range slices.Sorted(maps.Keys(members)) {
			member, fault := toStarlark(members[name])
			err = cmp.Or(err, fault)
			if err == nil {
				err = dict.SetKey(starlark.String(name), member)
			}
		}
		return dict, err
	}
	f, _ := strconv.ParseFloat(text, 64)
	if back, err := toJSON(starlark.Float(f)); err != nil || back != v {
		return nil, fmt.Errorf("a Starlark float cannot hold %s exactly", spell.Clip(text))
	}
	return starlark.Float(f), nil
}

// recorded is toStarlark for an output, which is hidden if it is nil.
func recorded(out *adt.Value) (starlark.Value, error) {
	if out == nil {
		return unknown{}, nil
	}
	return toStarlark(*out)
}

func appendStarlark(list []starlark.Value, items []adt.Value) ([]starlark.Value, error) {
	for _, item := range items {
		v, err := toStarlark(item)
		if err != nil {
			return nil, err
		}
		list = append(list, v)
	}
	return list, nil
}

var errDeep = fmt.Errorf("a value contains itself, or is past the limits of %d levels and %s", limit.Nesting, limit.Size(limit.RecordBytes))

// toJSON takes an output from a script. A tuple is a list, and a set is a sorted one.
func toJSON(v starlark.Value) (adt.Value, error) {
	var w jsonWalk
	return w.value(v, 0)
}

// jsonWalk counts what it has met, so that it ends, and notes any set.
type jsonWalk struct {
	bytes  int
	metSet bool
}

func (w *jsonWalk) value(v starlark.Value, depth int) (adt.Value, error) {
	if w.bytes++; depth > limit.Nesting || w.bytes > limit.RecordBytes {
		return adt.Value{}, errDeep
	}
	switch v := v.(type) {
	case starlark.NoneType:
		return adt.Value{}, nil
	case starlark.Bool:
		return adt.Bool(bool(v)), nil
	case starlark.Int:
		if n, small := v.Int64(); small {
			return adt.Int(n), nil
		}
		return adt.Parse(v.String())
	case starlark.Float:
		return adt.Parse(v.String())
	case starlark.String:
		w.bytes += len(v)
		return adt.Text(string(v)), nil
	case *starlark.Dict:
		var members []string
		for key, item := range v.Entries() {
			name, err := toJSON(key)
			member, fault := w.value(item, depth+1)
			err = cmp.Or(err, fault)
			if err != nil {
				return member, err
			}
			members = append(members, adt.Text(builtin.MemberName(name)).String()+":"+member.String())
		}
		return adt.Parse("{" + strings.Join(members, ",") + "}")
	case *starlark.Set:
		items, err := w.items(starlark.Tuple(parts(v)), depth)
		w.metSet = true
		return builtin.SetOf(items), err
	case starlark.Tuple, *starlark.List:
		items, err := w.items(v.(starlark.Indexable), depth)
		return adt.List(items...), err
	}
	return adt.Value{}, notData(v)
}

func (w *jsonWalk) items(list starlark.Indexable, depth int) (items []adt.Value, err error) {
	items = make([]adt.Value, list.Len())
	for i := 0; i < len(items) && err == nil; i++ {
		items[i], err = w.value(list.Index(i), depth+1)
	}
	return items, err
}

func notData(v starlark.Value) error {
	return fmt.Errorf("states and outputs are None, bools, numbers, strings, lists, tuples, dicts and sets, and not a %s", v.Type())
}
