package jepsen

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/spell"
)

// subkeys matches what a read of the sequential workload returns: [k ["k_2" nil "k_0"]].
var subkeys = regexp.MustCompile(`^\[[^,\[]+,\[(?:(?:null|"[^"]*_\d+"),?)+\]\]$`)

func readsSubkeys(c *call) bool {
	return kindOf(c.asked.Value) == scalars && c.f.is("read") && subkeys.MatchString(c.got.String())
}

func subkey(key adt.Value, i int) adt.Value {
	return adt.Text(builtin.MemberName(key) + "_" + strconv.Itoa(i))
}

// sightings is what the reads and writes of a run say of one key.
type sightings struct {
	seen   int // how many of its subkeys some read shows to have been reached
	writes int
}

// sequential makes an event of each subkey of a write or a read.
func (r *run) sequential() error {
	count, keys, last := 0, map[adt.Value]sightings{}, map[string]int{}
	for i := range r.calls {
		c := &r.calls[i]
		key, entries, err := entriesOf(c)
		if err != nil {
			return format.ErrorAt(c.line(), err)
		}
		s := keys[key]
		for n, entry := range entries {
			if entry != (adt.Value{}) {
				s.seen = max(s.seen, len(entries)-n)
			}
		}
		if c.f.is("write") {
			s.writes++
		}
		count, keys[key], last[c.process] = max(count, len(entries)), s, i
	}
	for i := range r.calls {
		c := &r.calls[i]
		key, entries, _ := entriesOf(c) // it has been read above
		err := r.addSubkeyReads(c, key, entries)
		if c.f.is("write") {
			err = r.addSubkeyWrites(c, key, count, keys[key], last[c.process] == i)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func entriesOf(c *call) (key adt.Value, entries []adt.Value, _ error) {
	key = c.argument().Value
	if c.f.is("write") || c.status != format.OK {
		if c.f.is("write") && kindOf(key) != scalars {
			return key, nil, fmt.Errorf("a :write of the sequential workload has a key, not %s", spell.Clip(key.String()))
		}
		return key, nil, nil
	}
	read, list, isPair := c.got.pair()
	entries, isList := list.Items()
	if !isPair || !isList || !c.asked.isNil() && read != c.asked.Value {
		return key, nil, fmt.Errorf("a :read of the sequential workload returns its key and a list of subkeys, not %s", spell.Clip(c.got.String()))
	}
	return read, entries, nil
}

func (r *run) addSubkeyReads(c *call, key adt.Value, entries []adt.Value) error {
	t, err := r.Type()
	for n := 0; n < len(entries) && err == nil; n++ {
		e := r.eventOf(c)
		e.Op, e.Key, e.Out = "r", subkey(key, len(entries)-1-n), &entries[n]
		switch entries[n] {
		case e.Key:
			e.Out = new(adt.Int(1))
		case adt.Value{}:
			e.Out = new(t.Initial())
		}
		err = r.Add(&e)
	}
	return err
}

// addSubkeyWrites has a write that did not complete get as far as some read shows. Unknown events would not say
// that it wrote the earlier subkeys first, so those are sure ones that may last to the end of the run.
func (r *run) addSubkeyWrites(c *call, key adt.Value, count int, s sightings, lastOfProcess bool) error {
	sure := s.writes == 1 && (lastOfProcess || c.status == format.Failed)
	if c.status != format.OK && !sure && s.seen > 0 {
		r.warnOnce("subkeys", c.line(), "a :write did not complete, and its key is written again or its process goes on; its subkeys may then take effect in any order")
	}
	for n := range count {
		e := r.eventOf(c)
		e.Op, e.Key, e.Args = "w", subkey(key, n), []adt.Value{adt.Int(1)}
		switch {
		case c.status == format.OK || n >= s.seen:
		case !sure:
			e.Status, e.End = format.Unknown, nil
		case c.status == format.Unknown && e.Start != nil:
			e.Status, e.End = format.OK, new(r.clock+1)
		default:
			e.Status = format.OK
		}
		if err := r.Add(&e); err != nil {
			return err
		}
	}
	return nil
}
