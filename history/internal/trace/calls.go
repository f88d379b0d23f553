package trace

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/notation"
)

// callField reads one of callFields into c.
func (t *reader) callField(field string, c *format.Call) (err error) {
	at := len(t.values)
	if field == "args" {
		t.values, err = t.Arguments(t.values)
		c.Args = t.values[at:]
		return err
	}
	v, err := t.Value()
	if err != nil {
		return err
	}
	switch field {
	case "op":
		c.Op, err = text(field, v)
	case "key":
		c.Key = v
	case "out":
		t.values = append(t.values, v)
		c.Out = &t.values[at]
	case "ask":
		c.Blank, err = blank(v)
	default:
		c.Succeeded, err = truth(field, v)
	}
	return err
}

func blank(ask adt.Value) (*string, error) {
	name, _ := ask.Text()
	switch {
	case ask == adt.Bool(false):
		return nil, nil
	case ask != adt.Bool(true) && !notation.IsName(name):
		return nil, wrongKind("ask", "true, or a name of letters, digits and underscores", ask)
	}
	return &name, nil
}

// nextCall reads one of a transaction.
func (t *reader) nextCall() error {
	t.txn = append(t.txn, format.Call{})
	c := &t.txn[len(t.txn)-1]
	err := t.Fields(func(field string) error {
		switch {
		case field == "txn":
			return format.ErrNestedTxn
		case slices.Contains(callFields, field):
			return t.callField(field, c)
		case slices.Contains(eventFields, field):
			return fmt.Errorf("%q belongs to the whole transaction, and not to one of its calls", field)
		}
		return unknownField(field, callFields)
	})
	if err == nil && c.Op == "" {
		return errors.New(`a call of the transaction has no "op"`)
	}
	return err
}
