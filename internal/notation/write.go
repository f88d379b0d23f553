// Package notation reads and writes single operations in the paper's notation, such as r_a/(0,1)*.
package notation

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
)

// Operation is an input with its key and, unless it is hidden, its output.
type Operation struct {
	Op      string
	Key     adt.Value
	Args    []adt.Value
	Out     *adt.Value
	Forever bool
}

// Parts are the pieces of an operation's text: Op, then Key as a subscript, then Rest.
type Parts struct {
	Op, Key, Rest string
	Forever       bool
}

// Parts spells the operation of an object of type t.
func (o Operation) Parts(t adt.Type) Parts {
	p := Parts{Op: o.Op, Forever: o.Forever}
	if o.Key != (adt.Value{}) {
		p.Key = Value(o.Key)
	}
	if len(o.Args) > 0 {
		p.Rest = list("(", o.Args, ")")
	}
	if o.Out != nil {
		p.Rest += "/" + Output(t, *o.Out)
	}
	return p
}

// Label is Parts for people to read, and so in the type's own words if it has some.
func (o Operation) Label(t adt.Type) Parts {
	plain := o
	if o.Out != nil && *o.Out == (adt.Value{}) && builtin.ReturnsNothing(t, o.Op) {
		plain.Out = nil
	}
	p := plain.Parts(t)
	if text := described(t, func(d adt.Describer) string { return d.DescribeCall(adt.Input{Op: o.Op, Args: o.Args}, o.Out) }); text != "" {
		p.Rest = strings.TrimLeftFunc(text, unicode.IsLetter)
		p.Op = text[:len(text)-len(p.Rest)]
		if _, named := t.(namesKeys); named {
			p.Key = ""
		}
	}
	return p
}

// namesKeys is a type whose words for a call say which object it is on.
type namesKeys interface{ NamesKeys() }

// State spells one for people to read.
func State(t adt.Type, q adt.Value) string {
	return cmp.Or(described(t, func(d adt.Describer) string { return d.DescribeState(q) }), Output(t, q))
}

// described shows a panic in place of the words, since a verdict does not depend on those.
func described(t adt.Type, words func(adt.Describer) string) (text string) {
	d, can := t.(adt.Describer)
	if !can {
		return ""
	}
	defer func() {
		if crash := recover(); crash != nil {
			text = fmt.Sprintf("<the type panics: %v>", crash)
		}
	}()
	return words(d)
}

func (p Parts) String() string {
	s := p.Op
	if p.Key != "" {
		s += "_" + p.Key
	}
	s += p.Rest
	if p.Forever {
		s += "*"
	}
	return s
}

// Output spells an output or a state of an object of type t.
func Output(t adt.Type, v adt.Value) string {
	if members, ok := v.Items(); ok && builtin.Of(t).Unordered {
		return list("{", members, "}")
	}
	return Value(v)
}

// isBareWord leaves out ω, which after a word would mean that the event repeats forever.
func isBareWord(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first) && !strings.ContainsFunc(text, func(r rune) bool { return r == 'ω' || !unicode.IsLetter(r) && !unicode.IsNumber(r) })
}

// Value spells v: ⊥ for null, a tuple for a list, and a simple string without its quotes.
func Value(v adt.Value) string {
	if v == (adt.Value{}) {
		return "⊥"
	}
	if items, ok := v.Items(); ok {
		return list("(", items, ")")
	}
	if text, ok := v.Text(); ok && isBareWord(text) && Word(text) == v {
		return text
	}
	if v.String() == "{}" {
		return "{:}" // {} is the empty set
	}
	return v.String()
}

func list(open string, items []adt.Value, closing string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = Value(item)
	}
	return open + strings.Join(texts, ",") + closing
}
