package jepsen

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

func isOfBank(c *call) bool { return c.f.is("transfer") }

// readsOnlyBalances reports whether a run with no transfer is of a bank: all it does is to read maps of integers,
// or any collections if the caller has named the type.
func (r *run) readsOnlyBalances(named bool) bool {
	found := false
	for i := range r.calls {
		c := &r.calls[i]
		if !c.f.is("read") || !c.asked.isNil() {
			return false
		}
		balances, err := balancesIn(c.got)
		found = found || c.status == format.OK && err == nil && len(balances) > 0 && (named || kindOf(c.got.Value) == objects)
	}
	return found
}

func members(v value) (map[string]adt.Value, bool) {
	var fields map[string]adt.Value
	isMap := kindOf(v.Value) == objects && json.Unmarshal([]byte(v.String()), &fields) == nil
	return fields, isMap
}

// keyNamed undoes what JSON does to the keys of a map.
func keyNamed(name string) adt.Value {
	if n, err := strconv.ParseInt(name, 10, 64); err == nil && strconv.FormatInt(n, 10) == name {
		return adt.Int(n)
	}
	return adt.Text(name)
}

// balancesIn takes the value of a read apart, by the names of the accounts.
func balancesIn(v value) (map[string]adt.Value, error) {
	balances, isMap := members(v)
	items, isList := v.Items()
	if !isMap {
		balances = map[string]adt.Value{}
	}
	for i, balance := range items {
		balances[strconv.Itoa(i)] = balance
	}
	fits := isMap || isList && !v.isSet() || v.isNil()
	for _, balance := range balances {
		fits = fits && (balance == adt.Value{} || builtin.IsInteger(balance))
	}
	if !fits {
		return nil, fmt.Errorf("a :read of a bank returns a map or a vector of integers, not %s", spell.Clip(v.String()))
	}
	return balances, nil
}

// transfer returns the two calls of one.
func (r *run) transfer(c *call) ([]format.Call, error) {
	v := c.argument()
	fields, _ := members(v)
	from, to, amount := fields["from"], fields["to"], fields["amount"]
	if kindOf(from) != scalars || kindOf(to) != scalars || !builtin.IsInteger(amount) {
		return nil, fmt.Errorf("a :transfer has {:from ACCOUNT, :to ACCOUNT, :amount INTEGER}, not %s", spell.Clip(v.String()))
	}
	if done, said := members(c.got); c.status == format.OK && said && (done["from"] != from || done["to"] != to || done["amount"] != amount) {
		return nil, fmt.Errorf("the :transfer completes as %s, but on line %d it was invoked as %s", spell.Clip(c.got.String()), c.invoked, spell.Clip(v.String()))
	}
	withdraw := format.Call{Op: "withdraw", Key: keyNamed(builtin.MemberName(from)), Args: []adt.Value{amount}}
	if withdraw.Succeeded = !r.Options.Overdraft && c.status == format.Unknown; !r.Options.Overdraft && c.status == format.OK {
		withdraw.Out = new(adt.Bool(true))
	}
	return []format.Call{withdraw, {Op: "deposit", Key: keyNamed(builtin.MemberName(to)), Args: []adt.Value{amount}}}, nil
}

// accounts lists those that a read shows, or that a transfer which may have happened names.
func (r *run) accounts() (keys []adt.Value, _ error) {
	found := map[adt.Value]bool{}
	for i := range r.calls {
		var (
			calls    []format.Call
			balances map[string]adt.Value
			err      error
		)
		if c := &r.calls[i]; isOfBank(c) && c.status != format.Failed {
			calls, err = r.transfer(c)
		} else if c.status == format.OK {
			balances, err = balancesIn(c.got)
		}
		if err != nil {
			return nil, format.ErrorAt(r.calls[i].line(), err)
		}
		for _, c := range calls {
			found[c.Key] = true
		}
		for name := range balances {
			found[keyNamed(name)] = true
		}
	}
	keys, _ = builtin.SetOf(slices.Collect(maps.Keys(found))).Items()
	return keys, nil
}

// bank makes a transaction of each transfer, and of each read one that reads every account.
func (r *run) bank() error {
	keys, err := r.accounts()
	if err != nil {
		return err
	}
	if len(keys)*len(r.calls) > limit.Events {
		return limit.ErrEvents
	}
	for i := range r.calls {
		c := &r.calls[i]
		e := r.eventOf(c)
		if isOfBank(c) {
			e.Txn, _ = r.transfer(c) // only one that failed can be malformed here, and it did nothing
		} else {
			e.Txn, e.Final = readOfAll(c, keys), c.final
		}
		if len(e.Txn) == 0 {
			continue
		}
		if err := r.Add(&e); err != nil {
			return err
		}
	}
	return r.openAccounts(keys)
}

func readOfAll(c *call, keys []adt.Value) (calls []format.Call) {
	balances, _ := balancesIn(c.got) // it has been read before
	for _, key := range keys {
		calls = append(calls, format.Call{Op: "r", Key: key})
		if c.status == format.OK {
			calls[len(calls)-1].Out = new(balances[builtin.MemberName(key)])
		}
	}
	return calls
}

func (r *run) openAccounts(keys []adt.Value) error {
	if r.Options.Init == nil {
		r.StartAt(adt.Value{})
		r.Warn("the run does not say what its accounts open with, so a criterion holds if some balances explain it; --init gives them")
	}
	t, err := r.Type()
	for _, name := range builtin.Of(t).Accounts() {
		if !slices.Contains(keys, keyNamed(name)) {
			r.Warn(fmt.Sprintf("--init names the account %s, which the run does not have", spell.Clip(name)))
		}
	}
	return err
}
