package script

import (
	"errors"
	"math/big"
	"strconv"
	"strings"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/internal/limit"
)

// parseState is the inverse of appendState. Starlark's own parser would compile it, and
// a search comes back to many states that the memo has dropped.
func parseState(text string) (starlark.Value, error) {
	p := parser{rest: text}
	v := p.value(0)
	if again, err := appendState(nil, v, 0); err != nil || string(again) != text {
		return nil, errors.New("the state is not plain Starlark data")
	}
	return v, nil
}

// parser makes something of any text. Whether that was right shows when it is written out again.
type parser struct{ rest string }

func (p *parser) take(mark string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, mark)
	return found
}

func (p *parser) value(depth int) (v starlark.Value) {
	switch {
	case depth > limit.Nesting:
		p.rest = ""
		return starlark.None
	case strings.HasPrefix(p.rest, `"`):
		return starlark.String(p.text())
	case p.take("("):
		return starlark.Tuple(p.items(")", depth))
	case p.take("["):
		return starlark.NewList(p.items("]", depth))
	case p.take("{"):
		items := p.items("}", depth)
		dict := starlark.NewDict(len(items) / 2)
		for i := 1; i < len(items); i += 2 {
			_ = dict.SetKey(items[i-1], items[i])
		}
		return dict
	case p.take("set(["):
		set := starlark.NewSet(0)
		for _, item := range p.items("])", depth) {
			_ = set.Insert(item)
		}
		return set
	case p.take("string_of(b"):
		v = starlark.String(p.text())
	case p.take("float("):
		f, _ := strconv.ParseFloat(p.text(), 64)
		v = starlark.Float(f)
	default:
		return p.word()
	}
	p.take(")")
	return v
}

func (p *parser) items(closer string, depth int) (items []starlark.Value) {
	for more := !strings.HasPrefix(p.rest, closer); more; more = p.take(", ") || p.take(": ") {
		items = append(items, p.value(depth+1))
	}
	p.take(",")
	p.take(closer)
	return items
}

// text relies on Starlark's quoting being a part of Go's.
func (p *parser) text() string {
	quoted, _ := strconv.QuotedPrefix(p.rest)
	p.take(quoted)
	text, _ := strconv.Unquote(quoted)
	return text
}

func (p *parser) word() starlark.Value {
	word := p.rest
	if end := strings.IndexAny(word, ",:)]}"); end >= 0 {
		word = word[:end]
	}
	p.take(word)
	if word == "None" {
		return starlark.None
	}
	if word == "True" || word == "False" {
		return starlark.Bool(word == "True")
	}
	if n, err := strconv.ParseInt(word, 10, 64); err == nil {
		return starlark.MakeInt64(n)
	}
	if n, isInt := new(big.Int).SetString(word, 10); isInt {
		return starlark.MakeBigInt(n)
	}
	f, _ := strconv.ParseFloat(word, 64)
	return starlark.Float(f)
}
