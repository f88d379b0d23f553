package jepsen

import (
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/history/internal/format"
)

// word is a plain value as the file spells it, and what it means.
type word struct {
	text  string
	value adt.Value
}

// plainOperation is operation for one that is in the buffer whole, and has only plain values. It
// reports no faults: where it returns false it has consumed nothing, though it may have changed l.
func (d *ednReader) plainOperation(l *line) bool {
	text, given := d.Buffered(), make([]*adt.Value, 0, 7)
	at := edn.PastSpace(text, 1)
	for at >= 0 && text[at] == ':' {
		end := edn.PastWord(text, at)
		if end < 0 {
			return false
		}
		slot, position := l.place(string(text[at+1 : end]))
		at = edn.PastSpace(text, end)
		switch {
		case at < 0 || slices.Contains(given, slot):
			return false
		case slot == &l.value.Value:
			given, l.value.given = append(given, slot), true
			end = d.plainValue(slot, text, at)
		case slot != nil:
			given = append(given, slot)
			end = d.plainWord(slot, text, at)
		case position != nil:
			*position, end = edn.PlainInteger(text, at)
			*position++
		default:
			end = edn.PastWord(text, at)
		}
		if end < 0 {
			return false
		}
		at = edn.PastSpace(text, end)
	}
	if at < 0 || text[at] != '}' {
		return false
	}
	d.Advance(at + 1)
	return true
}

func (d *ednReader) plainValue(slot *adt.Value, text []byte, at int) (end int) {
	d.scratch, end = edn.AppendPlain(d.scratch[:0], text, at)
	if end < 0 {
		return -1
	}
	v, err := d.values.Parse(d.scratch)
	if err != nil {
		return -1
	}
	*slot = v
	return end
}

func (d *ednReader) plainWord(slot *adt.Value, text []byte, at int) int {
	end := edn.PastWord(text, at)
	if end < 0 {
		return d.plainValue(slot, text, at)
	}
	known := &d.words[uint8(format.Digest(text[at:end]))]
	if known.text != string(text[at:end]) {
		if d.plainValue(&known.value, text, at) < 0 {
			return -1
		}
		known.text = string(text[at:end])
	}
	*slot = known.value
	return end
}
