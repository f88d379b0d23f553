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
	var room [64]byte
	if _, err := appendState(room[:0], v, 0); err != nil { // so that the walk below ends
		return adt.Value{}, err
	}
	return walkJSON(v)
}

func walkJSON(v starlark.Value) (adt.Value, error) {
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
		return adt.Text(string(v)), nil
	case *starlark.Dict:
		var members []string
		for key, item := range v.Entries() {
			name, err := memberName(key)
			member, fault := walkJSON(item)
			err = cmp.Or(err, fault)
			if err != nil {
				return member, err
			}
			members = append(members, adt.Text(name).String()+":"+member.String())
		}
		return adt.Parse("{" + strings.Join(members, ",") + "}")
	case starlark.Iterable:
		var items []adt.Value
		for element := range starlark.Elements(v) {
			item, err := walkJSON(element)
			if err != nil {
				return item, err
			}
			items = append(items, item)
		}
		if v.Type() == "set" {
			return builtin.SetOf(items), nil
		}
		return adt.List(items...), nil
	}
	return adt.Value{}, fmt.Errorf("an output cannot be a %s", v.Type())
}

// memberName returns what a dict's key is called in JSON, where every key is a string.
func memberName(key starlark.Value) (string, error) {
	v, err := walkJSON(key)
	if text, isText := v.Text(); isText {
		return text, nil
	}
	return v.String(), err
}
