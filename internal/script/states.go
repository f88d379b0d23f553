package script

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/internal/limit"
)

// appendState writes plain data as a Starlark expression for it.
func appendState(dst []byte, v starlark.Value, depth int) (_ []byte, err error) {
	if depth > limit.Nesting || len(dst) > limit.RecordBytes {
		return nil, errDeep
	}
	switch v := v.(type) {
	case starlark.Int:
		if n, small := v.Int64(); small {
			return strconv.AppendInt(dst, n, 10), nil
		}
	case starlark.String:
		return appendString(dst, v), nil
	case starlark.Float:
		if math.IsInf(float64(v), 0) || math.IsNaN(float64(v)) {
			return append(dst, "float("+strconv.Quote(v.String())+")"...), nil
		}
	case starlark.NoneType, starlark.Bool:
	case starlark.Tuple:
		if len(v) == 1 {
			return appendItems(append(dst, '('), v, ",)", depth)
		}
		return appendItems(append(dst, '('), v, ")", depth)
	case *starlark.List:
		return appendItems(append(dst, '['), v, "]", depth)
	case *starlark.Set:
		return appendItems(append(dst, "set(["...), starlark.Tuple(parts(v)), "])", depth)
	case *starlark.Dict:
		dst = append(dst, '{')
		for i, entry := range v.Items() {
			if i > 0 {
				dst = append(dst, ", "...)
			}
			if dst, err = appendState(dst, entry[0], depth+1); err == nil {
				dst, err = appendState(append(dst, ": "...), entry[1], depth+1)
			}
			if err != nil {
				return nil, err
			}
		}
		return append(dst, '}'), nil
	default:
		return nil, notData(v)
	}
	return append(dst, v.String()...), nil
}

func appendItems[List starlark.Indexable](dst []byte, items List, closer string, depth int) (_ []byte, err error) {
	for i := range items.Len() {
		if i > 0 {
			dst = append(dst, ", "...)
		}
		if dst, err = appendState(dst, items.Index(i), depth+1); err != nil {
			return nil, err
		}
	}
	return append(dst, closer...), nil
}

func appendString(dst []byte, s starlark.String) []byte {
	switch {
	case !strings.ContainsFunc(string(s), func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }):
		return append(append(append(dst, '"'), s...), '"')
	case !utf8.ValidString(string(s)): // no string literal can say part of a character
		return append(dst, "string_of("+starlark.Bytes(s).String()+")"...)
	}
	return append(dst, s.String()...)
}

// clone copies a state, so that a script may change it in place.
func clone(v starlark.Value) starlark.Value {
	each := func(items starlark.Iterable) (copies []starlark.Value) {
		for item := range starlark.Elements(items) {
			copies = append(copies, clone(item))
		}
		return copies
	}
	switch v := v.(type) {
	case *starlark.List:
		return starlark.NewList(each(v))
	case starlark.Tuple:
		return starlark.Tuple(each(v))
	case *starlark.Set:
		set := starlark.NewSet(v.Len())
		for item := range v.Elements() {
			_ = set.Insert(item) // it was hashed before
		}
		return set
	case *starlark.Dict:
		dict := starlark.NewDict(v.Len())
		for key, item := range v.Entries() {
			_ = dict.SetKey(key, clone(item))
		}
		return dict
	}
	return v
}
