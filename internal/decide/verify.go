package decide

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/engine"
	"github.com/ccverify/ccverify/internal/finding"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/spell"
	"github.com/ccverify/ccverify/proofs"
)

// Status says what became of one claim of a certificate.
type Status string

// The statuses.
const (
	Accepted  Status = "accepted"
	Agreed    Status = "not checked" // the checker could not settle it, and an engine agreed again
	Rejected  Status = "rejected"
	Undecided Status = "undecided" // a limit was reached before the claim was settled
	NoClaim   Status = "no claim"  // the verdict is unknown
)

// Verified is one claim of a certificate, and exactly what was established about it.
type Verified struct {
	Criterion criterion.Criterion
	Verdict   criterion.Verdict
	Status    Status
	Detail    string
}

// Verify has the checker check every claim, and asks the engines about what is left: a violation too
// large for the checker, and that a core is minimal. The error is a proofs.Rejection of a certificate
// that is not about this history at all, or a fault of the data type.
func Verify(ctx context.Context, m *model.History, saved *proofs.Certificate, opts Options) ([]Verified, error) {
	d, p := begin(m.Within(ctx), opts)
	claims, err := p.Checker().Certificate(ctx, saved)
	if err != nil {
		return nil, err
	}
	var all []Verified
	for _, claim := range claims {
		v, err := Verified{Criterion: claim.Criterion, Verdict: claim.Verdict, Status: Accepted}, claim.Err
		switch {
		case err != nil:
		case claim.Verdict == criterion.Unknown:
			v.Status, v.Detail = NoClaim, "the verdict is unknown, so there is nothing to check"
		case claim.Verdict == criterion.Violated:
			err = d.verifyCore(ctx, p, claim, &v)
		case claim.Through != "":
			v.Detail = fmt.Sprintf("the witness for %s was accepted, and %[1]s implies %s", claim.Through, claim.Criterion)
		default:
			v.Detail = "the witness meets the definition; no solver was used"
		}
		_, rejected := errors.AsType[proofs.Rejection](err)
		switch {
		case rejected:
			v.Status, v.Detail = Rejected, err.Error()
		case IsFatal(err):
			return nil, err
		case err != nil:
			v.Status, v.Detail = Undecided, err.Error()
		}
		all = append(all, v)
	}
	return all, nil
}

func (d *decider) verifyCore(ctx context.Context, p engine.Problem, claim proofs.Checked, v *Verified) error {
	c, first := claim.Criterion, finding.Index(p.History)
	var core []model.ID
	for _, at := range claim.Core {
		core = append(core, first[at])
	}
	slices.Sort(core)
	subject, coreChecked := "the core of "+spell.Count(len(core), "output"), claim.CoreChecked
	if !coreChecked {
		subject = "the history"
	}
	switch {
	case claim.Through != "":
		v.Detail = fmt.Sprintf("the violation of %s was accepted, and %s implies %[1]s", claim.Through, c)
	case claim.Evidence == proofs.ByRefutation:
		v.Detail = fmt.Sprintf("a refutation of %s, followed with no solver, shows %s violated", spell.Count(len(claim.Refutation.Steps), "step"), subject)
	case claim.Evidence == proofs.BySearch && c.Implies(criterion.Lin) && p.Builtin.IsContainer():
		v.Detail = "the checker, by the times of the calls or by its search, finds " + subject + " violated"
	case claim.Evidence == proofs.BySearch && p.Builtin.Family == builtin.Topic:
		v.Detail = "the checker, by the offsets or by its search, finds " + subject + " violated"
	case claim.Evidence == proofs.BySearch && len(core) == 1:
		v.Detail = "the checker, by a replay or by its search, finds " + subject + " violated"
	case claim.Evidence == proofs.BySearch:
		v.Detail = "the exhaustive search finds " + subject + " violated"
	case d.provesCore(ctx, p, claim, core):
		v.Detail, coreChecked = "its clausal proof was checked, which trusts the encoding", true
	default:
		v.Status, v.Detail = Agreed, "it is too large for the checker's searches"
	}
	if claim.ByVersion {
		v.Detail += ", given the version that the type declares"
	}
	part := p.Part(c, core)
	if !coreChecked {
		o := d.decideOne(ctx, part, c, complete)
		if o.err != nil {
			return fmt.Errorf("%s, but its core is not settled: %w", v.Detail, o.err)
		}
		if o.Witness != nil {
			return proofs.Rejection("the outputs of the core can all be explained, as the engine " + o.method + " shows")
		}
		v.Detail += "; the engine " + o.method + " agreed again on the core"
	}
	outputs := part.OnePerSource(part.Outputs())
	for i := 0; i < len(outputs) && claim.CoreMinimal; i++ {
		o := d.decideOne(ctx, part.Part(c, slices.Delete(slices.Clone(outputs), i, i+1)), c, complete)
		if o.err != nil {
			return fmt.Errorf("%s, but whether the core is minimal is not settled: %w", v.Detail, o.err)
		}
		if o.Witness == nil {
			return proofs.Rejection("the core is called minimal, but is violated without " + part.Name(outputs[i]))
		}
	}
	if claim.CoreMinimal {
		v.Detail += "; it is minimal"
	}
	if claim.Formula == "" || claim.Evidence == proofs.Unchecked && v.Status == Accepted {
		return nil
	}
	// The verdict does not rest on the proof. One that takes more than unit propagation may yet be valid.
	err := proofs.Clausal(ctx, claim.Formula, claim.Proof)
	if isRejection(err) || ctx.Err() != nil {
		return err
	}
	v.Detail += map[bool]string{true: "; its DRAT proof refutes the formula beside it", false: "; its DRAT proof cannot be followed by unit propagation"}[err == nil]
	return nil
}

// provesCore reports whether the claim has a valid proof for the very formula of its core.
func (d *decider) provesCore(ctx context.Context, p engine.Problem, claim proofs.Checked, core []model.ID) bool {
	if claim.Formula == "" {
		return false
	}
	f, text, err := coreFormula(ctx, p.History, claim.Criterion, core, d.Options)
	if err != nil {
		return false
	}
	f.Close()
	return proofs.Clausal(ctx, text, claim.Proof) == nil
}
