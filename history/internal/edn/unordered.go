package edn

import (
	"errors"
	"slices"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
)

// item reads a member of a set or a map. Being canonical, equal ones sort to the same place.
func (d *Decoder) item() (adt.Value, error) {
	json, _, err := d.value(nil, true)
	if err != nil {
		return adt.Value{}, err
	}
	return adt.Parse(string(json))
}

func (d *Decoder) set(dst []byte, keep bool) ([]byte, error) {
	if !keep {
		return dst, d.skipItems('}')
	}
	var members []adt.Value
	err := d.items('}', func(byte) error {
		member, err := d.item()
		members = append(members, member)
		return err
	})
	return append(dst, builtin.SetOf(members).String()...), err
}

// mapping reads a map. The namespace is that of #:ns{…}, or empty.
func (d *Decoder) mapping(dst []byte, keep bool, namespace string) ([]byte, error) {
	if !keep {
		return dst, d.skipItems('}')
	}
	var items []adt.Value
	err := d.items('}', func(first byte) error {
		item, err := d.item()
		name, isText := item.Text()
		if namespace != "" && len(items)%2 == 0 && isText && first != '"' {
			item = adt.Text(qualified(namespace, name))
		}
		items = append(items, item)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(items)%2 == 1 {
		return nil, errors.New("a map has a key with no value")
	}
	return appendMap(dst, items)
}

// qualified gives a keyword or symbol the namespace, unless it has one, or declines it as _/name.
func qualified(namespace, name string) string {
	if bare, declines := strings.CutPrefix(name, "_/"); declines {
		return bare
	}
	if strings.Index(name, "/") > 0 {
		return name
	}
	return namespace + "/" + name
}

// appendMap writes an object or, where two keys would have one name there, the tagged list of the pairs.
func appendMap(dst []byte, items []adt.Value) ([]byte, error) {
	var members []string
	var pairs []adt.Value
	names := map[string]bool{}
	for pair := range slices.Chunk(items, 2) {
		name := builtin.MemberName(pair[0])
		if len(name) > limit.RecordBytes/4 { // quoting doubles escapes, so keys within keys grow fast
			return nil, errors.New("a map's key is too large")
		}
		if len(items) == 2 && strings.HasPrefix(name, "#") { // or it would be a tagged value
			name = "#" + name
		}
		names[name] = true
		members = append(members, adt.Text(name).String()+":"+pair[1].String())
		pairs = append(pairs, adt.List(pair...))
	}
	if len(names) < len(members) {
		return append(dst, `{"#map":`+builtin.SetOf(pairs).String()+"}"...), nil
	}
	return append(dst, "{"+strings.Join(members, ",")+"}"...), nil
}
