package proofs

import "github.com/ccverify/ccverify/adt"

func (t *dataType) isQueue() bool { return t.builtIn != nil && t.typ.Name() == "queue" }

func (t *dataType) isContainer() bool {
	return t.isQueue() || t.builtIn != nil && t.typ.Name() == "stack"
}

// contents is a queue or a stack after some of its updates. To write out its state for each output
// would take quadratic time.
type contents struct {
	updates int
	items   []adt.Value // the oldest first
}

// exposed applies the updates that c has not had. It returns a state with just the element that is
// next to leave, as no output depends on another.
func (k *Checker) exposed(c *contents, updates []int32) adt.Value {
	queue := k.isQueue()
	for ; c.updates < len(updates); c.updates++ {
		switch in := k.input(&k.calls[updates[c.updates]]); {
		case in.Op == "push":
			c.items = append(c.items, in.Args[0])
		case len(c.items) == 0:
		case !queue:
			c.items = c.items[:len(c.items)-1]
		case in.Op == "pop" || in.Args[0] == c.items[0]:
			c.items = c.items[1:]
		}
	}
	if queue {
		return adt.List(c.items[:min(len(c.items), 1)]...)
	}
	return adt.List(c.items[max(len(c.items)-1, 0):]...)
}
