package ccverify_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ccverify/ccverify"
	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/adt/types"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

func ExampleCheck() {
	ctx := context.Background()
	h, err := history.ReadFile(ctx, "testdata/fig3a.txt", history.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := ccverify.Check(ctx, h, ccverify.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Results[criterion.CCv].Verdict)
	fmt.Println(report.Results[criterion.PC].Verdict, report.Results[criterion.PC].Core)
	// Output:
	// holds
	// violated [p2.2 p2.3]
}

// maximum is a register that keeps the greatest value it was offered.
type maximum struct{}

func (maximum) Name() string       { return "maximum" }
func (maximum) Initial() adt.Value { return adt.Int(0) }

func (maximum) Operations() []adt.Operation {
	return []adt.Operation{{Name: "offer", Arity: 1, Kind: adt.PureUpdate}, {Name: "best", Kind: adt.PureQuery}}
}

func (maximum) Step(q adt.Value, in adt.Input) (next, out adt.Value, err error) {
	if in.Op == "best" {
		return q, q, nil
	}
	best, _ := q.Int()
	offer, _ := in.Args[0].Int()
	return adt.Int(max(best, offer)), out, nil
}

func ExampleCheck_ownType() {
	h, err := history.New(maximum{},
		history.Event{Process: "a", Op: "offer", Args: []adt.Value{adt.Int(5)}},
		history.Event{Process: "a", Op: "offer", Args: []adt.Value{adt.Int(3)}},
		history.Event{Process: "b", Op: "best", Out: new(adt.Int(3))},
	)
	if err != nil {
		log.Fatal(err)
	}
	report, err := ccverify.Check(context.Background(), h, ccverify.Options{Criteria: []criterion.Criterion{criterion.WCC}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Results[criterion.WCC].Verdict, report.Results[criterion.WCC].Core)
	// Output: violated [b.1]
}

func ExampleVerify() {
	ctx := context.Background()
	h, err := history.ReadFile(ctx, "testdata/fig3c.txt", history.Options{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := ccverify.Check(ctx, h, ccverify.Options{Criteria: []criterion.Criterion{criterion.CC, criterion.CCv}})
	if err != nil {
		log.Fatal(err)
	}
	var saved bytes.Buffer
	if err := report.WriteCertificate(&saved); err != nil {
		log.Fatal(err)
	}
	fmt.Println(ccverify.Verify(ctx, h, &saved, ccverify.Options{}))
	// Output: map[cc:holds ccv:violated] <nil>
}

func ExampleSeparate() {
	queue, err := types.Named("queue", nil)
	if err != nil {
		log.Fatal(err)
	}
	h, err := ccverify.Separate(context.Background(), queue, []criterion.Criterion{criterion.CC}, []criterion.Criterion{criterion.SC}, ccverify.Bounds{})
	if err != nil {
		log.Fatal(err)
	}
	if err := h.WriteText(os.Stdout, false); err != nil {
		log.Fatal(err)
	}
	// Output:
	// adt: queue
	// expect: !sc cc ccv wcc pc suc
	// p1: push(1) pop/⊥
	// p2: pop/⊥
}
