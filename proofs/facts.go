package proofs

// fact is a set of things that are known of two events, a and b.
type fact uint8

const (
	program  fact = 1 << iota // a ↦ b
	seen                      // b sees a
	before                    // a is before b, in the order that explains the outputs at hand
	unseen                    // a does not see b
	seesLess                  // a sees a shorter prefix of the arbitration than b does
	ofSource                  // a is, or is not, the source of a read
	absurd                    // no fact of a pair, but a contradiction
)

func (is fact) given(condition bool) fact {
	if condition {
		return is
	}
	return 0
}

// axioms says which relations a definition is known to put within vis.
type axioms struct {
	seesProgram, transitive, monotonicReads, monotonicWrites, snapshots, noConflicts, total bool
}

func axiomsOf(d *definition) axioms {
	return axioms{
		seesProgram: d.Entails("po"), transitive: d.Entails("vis ; vis"),
		monotonicReads: d.Entails("vis ; po"), monotonicWrites: d.Entails("po ; vis"),
		snapshots: d.Entails("ar ; vis"), noConflicts: d.Entails("ar & ww"), total: d.Entails("ar"),
	}
}

// widen adds what follows for the same pair, which conflicts if ww joins it.
func (x axioms) widen(is fact, conflicts bool) fact {
	// Of such a pair one sees the other.
	related := x.total || x.noConflicts && conflicts
	is |= seen.given(is&program != 0 && x.seesProgram || is&(program|before|unseen|seesLess) != 0 && related)
	is |= before.given(is&(program|seen) != 0)
	is |= seesLess.given(is&seen != 0 && x.snapshots)
	return is | unseen.given(is&(before|seesLess) != 0)
}

// then returns what is known of a and c, from what is known of a and b and of b and c.
func (x axioms) then(first, second fact) (is fact) {
	rule := func(holds bool, a, b, gives fact) {
		is |= gives.given(holds && first&a != 0 && second&b != 0)
	}
	rule(true, program, program, program)
	rule(true, before, before, before)
	rule(x.transitive, seen, seen, seen)
	rule(x.monotonicReads, seen, program, seen)
	rule(x.monotonicWrites, program, seen, seen)
	// Each event sees a prefix, so the ends of prefixes and the events all lie on one line.
	rule(x.snapshots, before, seen, seen)
	rule(x.snapshots, seen, seesLess, seen)
	rule(x.snapshots, seen, unseen, before)
	rule(x.snapshots, unseen, before, unseen)
	rule(x.snapshots, seesLess, unseen, unseen)
	rule(x.snapshots, unseen, seen, seesLess)
	rule(x.snapshots, seesLess, seesLess, seesLess)
	return is
}
