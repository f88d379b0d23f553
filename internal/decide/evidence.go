package decide

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/encode"
	"github.com/ccverify/ccverify/history"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/engine/hints"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/work"
	"github.com/ccverify/ccverify/proofs"
	"github.com/ccverify/ccverify/solver"
)

// faultError says that an engine's claim failed its check.
type faultError struct{ error }

// IsFault reports whether err says that an internal check failed.
func IsFault(err error) bool {
	_, is := errors.AsType[faultError](err)
	return is
}

// IsFatal reports whether err is the data type's or the solver's, rather than a limit reached.
func IsFatal(err error) bool {
	_, ofType := errors.AsType[*history.Error](err)
	_, ofSolver := errors.AsType[*solver.Error](err)
	return ofType || ofSolver
}

// ends reports whether err ends the work on a criterion, whatever other engines might find.
func ends(err error) bool { return IsFatal(err) || IsFault(err) }

// blame turns the checker's rejection of something into a fault.
func blame(err error, what string) error {
	if isRejection(err) {
		return faultError{fmt.Errorf("the checker rejects %s: %w", what, err)}
	}
	return err
}

func checkWitness(ctx context.Context, p engine.Problem, c criterion.Criterion, w *proofs.Witness, method string) error {
	var err error
	if w.Criterion != c {
		err = proofs.Rejection("it is for " + w.Criterion.String())
	} else if p.Checker != nil {
		err = p.Checker().Witness(ctx, finding.InSource(p.History, w))
	}
	return blame(err, fmt.Sprintf("the witness that %s gave for %s", method, c))
}

// checkGuess keeps a witness that its engine has not tried, if the checker accepts it. As recorded there is
// little else to guess, so the output at which it fails is a violation if the checker finds no other way to it.
func checkGuess(ctx context.Context, p engine.Problem, c criterion.Criterion, w *proofs.Witness) (finding.Finding, error) {
	if p.Checker == nil {
		return finding.Finding{}, engine.ErrDeclined
	}
	err := p.Checker().Witness(ctx, finding.InSource(p.History, w))
	if !isRejection(err) {
		return finding.Finding{Witness: w}, err
	}
	core := []model.ID{}
	if unexplained, is := errors.AsType[*proofs.Unexplained](err); is {
		first := finding.Index(p.History)[unexplained.Event]
		core = slices.DeleteFunc(finding.Calls(p.History, []model.ID{first}), func(e model.ID) bool { return !p.Events[e].Shown })
	}
	if c.Definition().AsRecorded() {
		err = p.Checker().Core(ctx, c, finding.Positions(p.History, core))
	}
	if isRejection(err) || errors.Is(err, proofs.ErrTooLarge) {
		err = engine.ErrDeclined
	}
	return finding.Finding{Core: core}, err
}

// due returns the output that the hints give for the first one that they do not explain, or nil.
func due(ctx context.Context, p engine.Problem, c criterion.Criterion) *adt.Value {
	w, err := hints.Witness(ctx, p.History, c, p.Budget)
	if err == nil {
		err = p.Checker().Witness(ctx, finding.InSource(p.History, w))
	}
	if unexplained, is := errors.AsType[*proofs.Unexplained](err); is {
		return &unexplained.Due
	}
	return nil
}

func isRejection(err error) bool {
	_, is := errors.AsType[proofs.Rejection](err)
	return is
}

func checkRefutation(ctx context.Context, p engine.Problem, c criterion.Criterion, r *proofs.Refutation) error {
	if p.Checker == nil {
		return nil
	}
	return blame(p.Checker().Refutation(ctx, c, finding.StepsInSource(p.History, r)), "the refutation of "+c.String())
}

// support finds the evidence for a violation whose core has been shrunk.
func (d *decider) support(ctx context.Context, p engine.Problem, r *Result, o outcome) (err error) {
	defer survive(&err, "the search for evidence", r.Criterion)
	what := fmt.Sprintf("the claim of %s that %v violate %s", o.method, p.Names(r.Core), r.Criterion)
	core := finding.Positions(p.History, r.Core)
	err = blame(p.Checker().Core(ctx, r.Criterion, core), what)
	if ends(err) {
		return err
	}
	r.Confirmed = err == nil
	r.ByVersion = (r.ByVersion || o.ByVersion && r.Impasse == nil) && !r.Confirmed
	if !r.Confirmed && d.Engine == Exhaustive {
		w, err := p.Checker().Showing(r.Criterion, core).Search(ctx, r.Criterion, 0)
		r.Confirmed = w == nil && err == nil
	}
	if r.Criterion.Definition().AsRecorded() && len(r.Core) == 1 {
		r.Due = due(ctx, p.Part(r.Criterion, r.Core), r.Criterion)
	}
	r.Refutation, err = d.refute(ctx, p, r, o)
	if ends(err) {
		return err
	}
	r.grounds = cmp.Or(r.Refutation, o.Refutation)
	if triesSources(r.grounds) { // that is evidence where there is no other, but too long to explain by
		if r.Refutation = nil; r.Confirmed {
			r.grounds = nil
		}
	}
	switch {
	case r.grounds != nil:
		r.Evidence = proofs.ByRefutation
	case r.Confirmed || r.Impasse != nil:
		r.Evidence = proofs.BySearch
	default:
		r.Evidence, err = d.searchAgain(ctx, p, r, o)
	}
	return blame(err, what)
}

func triesSources(r *proofs.Refutation) bool {
	return r != nil && slices.ContainsFunc(r.Steps, func(s proofs.Step) bool { return s.Rule == proofs.Source })
}

// searchAgain looks for evidence of a violation that no refutation shows, and whose core is too large to search.
func (d *decider) searchAgain(ctx context.Context, p engine.Problem, r *Result, o outcome) (proofs.Evidence, error) {
	tries := []func() error{
		func() error { return p.Checker().Around(ctx, o.of, finding.Positions(p.History, o.Core)) },
	}
	if o.of != r.Criterion || o.Trimmed {
		tries = slices.Insert(tries, 0, func() error { return p.Checker().Core(ctx, o.of, finding.Positions(p.History, o.Core)) })
	}
	for _, try := range tries {
		err := try()
		if err == nil || isRejection(err) || IsFatal(err) {
			return proofs.BySearch, err
		}
	}
	// Nobody has asked the built-in solver for a proof, so it gives one only where it has solved such a formula already.
	allowed := work.Never
	if d.Backend.Name == solver.Gini.Name {
		allowed = 2 * time.Second
	}
	if d.Backend.Refute == nil || !p.HasFormula() || allowed != work.Never && !strings.HasPrefix(o.method, "sat:") {
		return proofs.Unchecked, nil
	}
	limited, allowance := work.Allow(ctx, allowed)
	defer allowance.Stop()
	err := r.Prove(limited, p.History, d.Options)
	if err == nil && proofs.Clausal(ctx, r.formula, r.proof) == nil {
		return proofs.ByProof, nil
	}
	if IsFault(err) {
		return "", err
	}
	return proofs.Unchecked, nil
}

// refute returns a refutation that uses only the core, if an engine has one. That which came with
// the verdict, which has been checked, serves if the core has not shrunk.
func (d *decider) refute(ctx context.Context, p engine.Problem, r *Result, o outcome) (*proofs.Refutation, error) {
	if o.Refutation != nil && slices.Equal(finding.Positions(p.History, o.Refutation.Reads()), finding.Positions(p.History, r.Core)) {
		return o.Refutation, nil
	}
	part := p.Part(r.Criterion, r.Core)
	criteria := slices.DeleteFunc(related(part.History, []criterion.Criterion{r.Criterion}), func(c criterion.Criterion) bool { return !r.Criterion.Implies(c) })
	// Where the core is confirmed, the paper's own criteria are told best by the type's own terms. Logs, real
	// time and levels without sessions are for databases, whose users ask for Adya's cycle.
	plain := r.Confirmed && r.Criterion.Definition().Local() && !p.HasTransactions() && p.Builtin.Family != builtin.Log && r.Criterion.Definition().Sessions() && !r.Criterion.Definition().Uses(criterion.RT)
	for _, offers := range d.engines {
		// The weaker the criterion, the plainer the argument.
		refuting := slices.DeleteFunc(offers(part, criteria), func(offer engine.Offer) bool { return !offer.Refutes })
		slices.SortStableFunc(refuting, func(a, b engine.Offer) int { return cmp.Compare(strength(a.Criterion), strength(b.Criterion)) })
		for i, offer := range refuting {
			if plain && (offer.Cost != engine.Linear || offer.Criterion.Definition().OnlyForever()) {
				continue
			}
			allowed := 4 * unit(part.History)
			if offer.Cost != engine.Linear && i < len(refuting)-1 { // a plainer argument is not worth a long search
				allowed = unit(part.History) / 25
			}
			limited, allowance := work.Allow(ctx, allowed)
			found, err := offer.Run(limited, engine.Listener{})
			allowance.Stop()
			if err == nil && found.Refutation != nil {
				lifted := found.Lift(part.History, p.History).Refutation
				if err := checkRefutation(ctx, p, r.Criterion, lifted); err != nil {
					return nil, err
				}
				return lifted, nil
			}
		}
	}
	return nil, nil
}

// strength counts the built-in criteria that c implies.
func strength(c criterion.Criterion) int {
	return len(slices.DeleteFunc(criterion.All(), func(weaker criterion.Criterion) bool { return !c.Implies(weaker) }))
}

// coreFormula returns the formula for a core, and its text in DIMACS. Close the formula.
func coreFormula(ctx context.Context, m *model.History, c criterion.Criterion, core []model.ID, opts Options) (*encode.Formula, string, error) {
	f, err := encode.Build(ctx, m.For(c, core), c, encode.Options{Budget: opts.Budget, Export: true})
	if err != nil {
		return nil, "", err
	}
	var text strings.Builder
	title := fmt.Sprintf("%s, with only the outputs of %s shown", c.FullName(), strings.Join(m.Names(core), " "))
	if err := f.WriteDIMACS(ctx, &text, []string{title}); err != nil {
		f.Close()
		return nil, "", err
	}
	return f, text.String(), nil
}

// Prove has the back end, which must be one that writes proofs, refute the core of a violation.
func (r *Result) Prove(ctx context.Context, m *model.History, opts Options) error {
	if r.formula != "" {
		return nil
	}
	f, text, err := coreFormula(ctx, m, r.Criterion, r.Core, opts)
	if err != nil {
		return err
	}
	defer f.Close()
	proof, err := opts.Backend.Refute(ctx, f.Formula)
	if err != nil {
		err = fmt.Errorf("refuting the core of %s: %w", r.Criterion, err)
	}
	if errors.Is(err, solver.ErrSatisfiable) {
		return faultError{err}
	}
	if err == nil {
		r.formula, r.proof = text, proof
	}
	return err
}

// Certificate gathers the evidence in the results. One that failed an internal check is left out.
func Certificate(m *model.History, results []*Result, finalReads bool) *proofs.Certificate {
	var claims []proofs.Claim
	inSource := map[*proofs.Witness]*proofs.Witness{nil: nil}
	for _, r := range results {
		if r.Fault != nil {
			continue
		}
		if _, done := inSource[r.Witness]; !done {
			inSource[r.Witness] = finding.InSource(m, r.Witness)
		}
		claims = append(claims, proofs.Claim{
			Criterion: r.Criterion, Verdict: r.Verdict, Method: r.Method, Reason: r.Reason, Witness: inSource[r.Witness],
			Core: finding.Positions(m, r.Core), CoreMinimal: r.Minimal, ByVersion: r.ByVersion, Due: r.Due, Refutation: finding.StepsInSource(m, r.grounds), Formula: r.formula, Proof: r.proof,
		})
	}
	return proofs.NewCertificate(m.Source, finalReads, claims)
}
