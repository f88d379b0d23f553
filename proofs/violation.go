package proofs

import (
	"context"
	"errors"
	"slices"

	"github.com/ccverify/ccverify/criterion"
)

// The steps that a search for evidence may take. A million are about a second.
const (
	stepsOnACore    = 100_000
	stepsOnAFigure  = 2_000_000 // the paper's sizes, up to figureEvents, are worth a wait
	stepsOnObjects  = 3_000_000
	figureEvents    = 12
	mostCalls       = 1000 // of one event of a core, or on one object around it
	mostAroundACore = 20   // events; with more, a search of a core seldom ends
)

// Core decides again that the given outputs, with all others hidden, violate c. It returns a
// Rejection if they can all be explained, and ErrTooLarge unless it is quickly done.
func (k *Checker) Core(ctx context.Context, c criterion.Criterion, core []Event) error {
	part, steps := k.Showing(c, core), stepsOnACore
	if len(core) == 1 {
		if err := part.leavesNoChoice(ctx, c, core[0]); isRejection(err) {
			return nil
		} else if err != nil {
			return err
		}
	}
	d := definitionOf(c)
	if d != nil && !d.AsRecorded() && slices.ContainsFunc(core, func(at Event) bool { return k.find(at) != None && len(k.ownCalls(k.find(at))) > mostCalls }) {
		return ErrTooLarge
	}
	if part.outOfTurn(c) || part.outOfOffset(d) {
		return nil
	}
	easy := d != nil && (d.AsRecorded() || d.Order() == criterion.None || d.OnlyForever() && k.builtIn != nil && k.builtIn.UpdatesCommute())
	if (part.len() > mostAroundACore || len(part.calls) > mostCalls*len(part.keys)) && !easy {
		return ErrTooLarge
	}
	if part.len() <= figureEvents || easy {
		steps = stepsOnAFigure
	}
	return part.violates(ctx, c, steps)
}

// Around decides again that c is violated, from all the outputs on the objects of a core. Those can
// be far easier to search than the core, since each output that is hidden widens a search. It
// returns as Core does.
func (k *Checker) Around(ctx context.Context, c criterion.Criterion, core []Event) error {
	if d := definitionOf(c); d != nil && !d.Total() && !d.Snapshots() {
		return ErrTooLarge
	}
	read := make([]bool, len(k.keys))
	for _, at := range core {
		if e := k.find(at); e != None {
			for _, own := range k.ownCalls(e) {
				read[own.object] = true
			}
		}
	}
	var outputs []Event
	for e, ev := range k.events {
		// Without some of a transaction's keys, it would read from updates that nothing holds in place.
		if slices.ContainsFunc(k.ownCalls(id(e)), func(own call) bool { return read[own.object] }) || len(k.calls) > len(k.events) {
			outputs = append(outputs, ev.at)
		}
	}
	part := k.Showing(c, outputs)
	if part.outOfTurn(c) || part.outOfOffset(definitionOf(c)) {
		return nil
	}
	return part.violates(ctx, c, stepsOnObjects)
}

func (k *Checker) violates(ctx context.Context, c criterion.Criterion, steps int) error {
	w, err := k.Search(ctx, c, steps)
	if w != nil {
		return Rejection("the outputs of the core can all be explained, as the exhaustive search shows")
	}
	return err
}

func isRejection(err error) bool {
	_, is := errors.AsType[Rejection](err)
	return is
}
