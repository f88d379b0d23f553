// Package solver builds formulas and hands them to back ends. It knows nothing of histories.
//
// To use a solver of your own, fill in a [Backend], whose solvers read [Formula.Clauses].
package solver

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/work"
)

// Lit is a literal as DIMACS numbers them: a variable from 1 up, negated by its sign.
type Lit int32

// The constants. Variable 1 is true in every formula.
const (
	True  Lit = 1
	False Lit = -1
)

// Const returns True or False.
func Const(b bool) Lit {
	if b {
		return True
	}
	return False
}

// Formula is a conjunction of clauses and, for a back end that has them, of integer constraints.
// It only grows. Constants are folded away as it is built, which must happen within Build.
type Formula struct {
	// Integers is set if Precedes and SumIs may be used.
	Integers bool

	vars, ints int32
	clauses    []Lit // each ends in 0
	count      int
	orderings  []ordering
	sums       []sum
	names      map[Lit]string // nil unless they are wanted
	intNames   []string
	gates      map[[2]Lit]Lit

	ctx     context.Context
	account *limit.Account
	owed    int64 // bytes used and not yet drawn
}

// Bytes that a formula and the built-in solver's copy of it take, as measured on the encodings of this project.
const (
	bytesPerVar    = 160
	bytesPerClause = 50
	bytesPerLit    = 16
)

// NewFormula returns the formula that is true. Close gives its memory back to the budget, which may be nil.
func NewFormula(budget *limit.Budget) *Formula {
	return &Formula{vars: 1, clauses: []Lit{True, 0}, count: 1, gates: map[[2]Lit]Lit{}, account: budget.Open("the formula")}
}

// Close releases the formula's share of the budget.
func (f *Formula) Close() { f.account.Close() }

// Size returns the numbers of variables and clauses.
func (f *Formula) Size() (vars, clauses int) { return int(f.vars), f.count }

// Clauses yields the clauses in the order of their adding, so a solver that is asked again may skip
// those that it has. It must not change them.
func (f *Formula) Clauses() iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		for rest := f.clauses; len(rest) > 0; {
			end := slices.Index(rest, 0)
			if !yield(rest[:end:end]) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

type aborted struct{ err error }

// Build runs add, which extends f, and stops it early if ctx ends or the budget is spent.
// After an error the formula is incomplete, and of no use.
func (f *Formula) Build(ctx context.Context, add func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case aborted:
			err = r.err
		default:
			panic(r)
		}
	}()
	f.ctx = ctx
	add()
	f.settle()
	return nil
}

// Abort ends the running Build with err, unless that is nil. It spares the encodings, which read
// like the definitions, an error check on every line.
func (f *Formula) Abort(err error) {
	if err != nil {
		panic(aborted{err})
	}
}

// Charge accounts for bytes that are about to be used in building.
func (f *Formula) Charge(bytes int) {
	f.owed += int64(bytes)
	if f.owed > 1<<18 {
		f.settle()
	}
}

// Poll lets a long loop that adds nothing be interrupted.
func (f *Formula) Poll() { f.Abort(work.Spend(f.ctx, time.Microsecond)) }

func (f *Formula) settle() {
	f.Abort(f.spend(f.ctx, time.Duration(f.owed)*3*time.Nanosecond/4))
	f.Abort(f.account.Draw(f.owed))
	f.owed = 0
}

// cachedLits is about the largest formula that stays in the processor's cache.
const cachedLits = 1 << 18

// spend counts work on f, whose every step takes twice as long once it is too large for that.
func (f *Formula) spend(ctx context.Context, amount time.Duration) error {
	if len(f.clauses) > cachedLits {
		amount *= 2
	}
	return work.Spend(ctx, amount)
}

// Var returns a new variable.
func (f *Formula) Var() Lit {
	f.Charge(bytesPerVar)
	f.vars++
	return Lit(f.vars)
}

// KeepNames makes Named and Int record their names, for export.
func (f *Formula) KeepNames() { f.names = map[Lit]string{True: "true"} }

// Named returns a new variable that an export describes.
func (f *Formula) Named(name func() string) Lit {
	v := f.Var()
	if f.names != nil {
		f.names[v] = name()
	}
	return v
}

// Add adds the clause that one of the literals is true.
func (f *Formula) Add(lits ...Lit) {
	start := len(f.clauses)
	if start > copiedLits && start+len(lits)+2 > cap(f.clauses) {
		f.grow(start/4 + len(lits))
	}
	for _, l := range lits {
		if l == True {
			f.clauses = f.clauses[:start]
			return
		} else if l != False {
			f.clauses = append(f.clauses, l)
		}
	}
	if len(f.clauses) == start {
		f.clauses = append(f.clauses, False)
	}
	f.clauses, f.count = append(f.clauses, 0), f.count+1
	f.Charge(bytesPerClause + bytesPerLit*(len(f.clauses)-start))
}

// copiedLits is the most that one step copies. Nothing can interrupt a copy, and a collection that waits for it holds up the timers too.
const copiedLits = 1 << 20

func (f *Formula) grow(more int) {
	larger := make([]Lit, 0, len(f.clauses)+more)
	for piece := range slices.Chunk(f.clauses, copiedLits) {
		f.Abort(context.Cause(f.ctx))
		larger = append(larger, piece...)
	}
	f.clauses = larger
}

// Implies adds a → b.
func (f *Formula) Implies(a, b Lit) { f.Add(-a, b) }

// And returns a literal equivalent to the conjunction.
func (f *Formula) And(lits ...Lit) Lit {
	var room [8]Lit
	open := room[:0]
	for _, l := range lits {
		if l == False {
			return False
		} else if l != True {
			open = append(open, -l)
		}
	}
	slices.Sort(open)
	open = slices.Compact(open)
	switch {
	case len(open) == 0:
		return True
	case len(open) == 1:
		return -open[0]
	case len(open) == 2 && open[0] == -open[1]:
		return False
	case len(open) == 2 && f.gates[[2]Lit(open)] != 0:
		return f.gates[[2]Lit(open)]
	}
	gate := f.Var()
	if len(open) == 2 {
		f.gates[[2]Lit(open)] = gate
	}
	for _, l := range open {
		f.Add(-gate, -l)
	}
	f.Add(append(open, gate)...)
	return gate
}

// Or returns a literal equivalent to the disjunction.
func (f *Formula) Or(lits ...Lit) Lit {
	var room [8]Lit
	negated := room[:0]
	for _, l := range lits {
		negated = append(negated, -l)
	}
	return -f.And(negated...)
}

// Int is an integer variable, numbered from 0.
type Int int32

type ordering struct {
	lit  Lit
	a, b Int
}

// Term adds Weight to a sum if Lit is true.
type Term struct {
	Lit    Lit
	Weight int64
}

type sum struct {
	guard Lit
	terms []Term
	total int64
}

// Int returns a new integer variable.
func (f *Formula) Int(name func() string) Int {
	f.Charge(bytesPerVar)
	if f.names != nil {
		f.intNames = append(f.intNames, name())
	}
	f.ints++
	return Int(f.ints - 1)
}

// Precedes adds that a < b if lit is true, and b < a if it is false.
func (f *Formula) Precedes(lit Lit, a, b Int) {
	f.Charge(bytesPerVar)
	f.orderings = append(f.orderings, ordering{lit, a, b})
}

// SumIs adds that the terms sum to total if guard is true.
func (f *Formula) SumIs(guard Lit, terms []Term, total int64) {
	f.Charge(bytesPerVar * len(terms))
	f.sums = append(f.sums, sum{guard, terms, total})
}

// Context returns the context of the running Build.
func (f *Formula) Context() context.Context { return f.ctx }
