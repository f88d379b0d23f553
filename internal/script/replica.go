package script

import (
	"context"
	"fmt"
	"strings"

	"go.starlark.net/starlark"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/spell"
)

// Replica is a script with the functions start, call and receive. Its states and messages are the texts of Starlark values.
type Replica struct{ start, call, receive *starlark.Function }

// Reaction is what a replica does in one step.
type Reaction struct {
	State    string
	Output   adt.Value
	Messages []string
}

// LoadReplica reads the named script, unless its text is given.
func LoadReplica(ctx context.Context, path string, text []byte) (*Replica, error) {
	_, globals, err := execute(ctx, path, text)
	if err != nil {
		return nil, err
	}
	r := &Replica{}
	for _, e := range []entry{{"start", "me, replicas", &r.start}, {"call", "state, op, key, args", &r.call}, {"receive", "state, sender, message", &r.receive}} {
		f, _ := globals[e.name].(*starlark.Function)
		if f == nil {
			return nil, fmt.Errorf("%s: a replica needs the function %s(%s)", path, e.name, e.parameters)
		} else if f.NumParams() != 1+strings.Count(e.parameters, ",") {
			return nil, fmt.Errorf("%s: %s must be a function of (%s)", f.Position(), e.name, e.parameters)
		}
		*e.function = f
	}
	return r, nil
}

// Start returns the first state of one of so many replicas.
func (r *Replica) Start(ctx context.Context, me, replicas int) (string, error) {
	state, err := invoke(ctx, r.start, starlark.Tuple{starlark.MakeInt(me), starlark.MakeInt(replicas)}, nil)
	var text []byte
	if err == nil {
		text, err = appendState(nil, state, 0)
	}
	return string(text), within(r.start, r.start.Name(), err)
}

// Call runs an operation.
func (r *Replica) Call(ctx context.Context, state string, key adt.Value, in adt.Input) (Reaction, error) {
	args, err := appendStarlark(nil, []adt.Value{adt.Text(in.Op), key, adt.List(in.Args...)})
	if err != nil {
		return Reaction{}, err
	}
	return react(ctx, r.call, state, args, "state, output, messages")
}

// Receive hands over a message.
func (r *Replica) Receive(ctx context.Context, state string, sender int, message string) (Reaction, error) {
	v, err := parseState(message)
	if err != nil {
		return Reaction{}, err
	}
	return react(ctx, r.receive, state, starlark.Tuple{starlark.MakeInt(sender), v}, "state, messages")
}

// Blame puts the place of call, or else of receive, before an error.
func (r *Replica) Blame(call bool, err error) error {
	f := r.receive
	if call {
		f = r.call
	}
	return within(f, f.Name(), err)
}

func react(ctx context.Context, f *starlark.Function, state string, args starlark.Tuple, returns string) (r Reaction, err error) {
	defer func() { err = within(f, f.Name(), err) }()
	v, err := parseState(state)
	if err == nil {
		v, err = invoke(ctx, f, append(starlark.Tuple{v}, args...), nil)
	}
	if err != nil {
		return r, err
	}
	parts, _ := v.(starlark.Tuple)
	if len(parts) != 1+strings.Count(returns, ",") {
		return r, fmt.Errorf("it must end in \"return %s\", and it returned %s", returns, spell.Clip(v.String()))
	}
	messages, isList := parts[len(parts)-1].(*starlark.List)
	if !isList {
		return r, fmt.Errorf("its messages must be a list, which may be empty, and not %s", spell.Clip(parts[len(parts)-1].String()))
	}
	for message := range messages.Elements() {
		text, err := appendState(nil, message, 0)
		if r.Messages = append(r.Messages, string(text)); err != nil {
			return r, err
		}
	}
	text, err := appendState(nil, parts[0], 0)
	if r.State = string(text); err == nil && len(parts) == 3 {
		r.Output, err = toJSON(parts[1])
	}
	return r, err
}
