package proofs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history"
)

// Claim is a verdict with its evidence.
type Claim struct {
	Criterion criterion.Criterion
	Verdict   criterion.Verdict
	// Method names the engine that reached the verdict, and Reason says why there is none.
	Method, Reason string
	// Witness is for Criterion, or for one that implies it.
	Witness *Witness
	// Core lists outputs that cannot all be explained. If CoreMinimal is set, all but any one can.
	Core        []Event
	CoreMinimal bool
	Refutation  *Refutation
	// ByVersion is set if the violation rests on the version that the type declares.
	ByVersion bool
	// Due is, for a violation as recorded, the output that the first event of the core should have given.
	Due *adt.Value
	// Formula encodes the core in DIMACS, and Proof is a DRAT proof that it has no model.
	Formula, Proof string
}

// Certificate is the saved evidence for the verdicts on one history.
type Certificate struct{ saved saved }

// newest is the last version of the format. A certificate that uses nothing new has version 1.
const newest = 4

// saved is the format. Events are named by their ids, and criteria by their short names.
type saved struct {
	Version int    `json:"version"`
	File    string `json:"file,omitempty"`
	ADT     string `json:"adt"`
	// Initial is the state in which each object starts.
	Initial    adt.Value `json:"initial"`
	FinalReads bool      `json:"final_reads,omitzero"`
	// AsRecorded says that the criteria take saw and stamp as facts.
	AsRecorded bool `json:"as_recorded,omitzero"`
	// Definitions gives the text of each criterion that is a user's own.
	Definitions map[string]string `json:"definitions,omitempty"`
	Results     map[string]*entry `json:"results"`
}

type entry struct {
	Verdict criterion.Verdict `json:"verdict"`
	Method  string            `json:"method,omitempty"`
	Reason  string            `json:"reason,omitempty"`
	// ImpliedBy names the stronger criterion whose entry has the witness.
	ImpliedBy   string         `json:"implied_by,omitempty"`
	Witness     *savedWitness  `json:"witness,omitzero"`
	Core        []string       `json:"core,omitzero"`
	CoreMinimal bool           `json:"core_minimal,omitzero"`
	ByVersion   bool           `json:"by_version,omitzero"`
	Refutation  []savedStep    `json:"refutation,omitempty"`
	Due         jsontext.Value `json:"due,omitzero"`
	DRAT        *drat          `json:"drat,omitzero"`
}

type drat struct {
	Formula string `json:"formula"`
	Proof   string `json:"proof"`
}

// NewCertificate gathers claims on h. Set finalReads if h comes from WithFinalReads.
func NewCertificate(h *history.History, finalReads bool, claims []Claim) *Certificate {
	s := saver{h: h, saved: saved{
		Version: 1, File: h.File, ADT: h.Type().Name(), Initial: h.Type().Initial(), FinalReads: finalReads,
		Definitions: map[string]string{}, Results: map[string]*entry{},
	}}
	if t, isNew := h.Type().(interface{ Since() int }); isNew {
		s.Version = max(s.Version, t.Since())
	}
	s.needs(3, adt.HasChoices(h.Type()))
	for i := range h.Len() {
		calls := 0
		for range h.Calls(i) {
			calls++
		}
		s.needs(2, calls > 1)
	}
	for _, claim := range claims {
		s.claim(claim)
	}
	return &Certificate{s.saved}
}

// FinalReads reports whether the claims are on the history that WithFinalReads returns.
func (c *Certificate) FinalReads() bool { return c.saved.FinalReads }

// Write writes the certificate as one line of JSON.
func (c *Certificate) Write(w io.Writer) error {
	if err := json.MarshalWrite(w, c.saved, json.Deterministic(true), jsontext.AllowInvalidUTF8(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

const maxBytes = 1<<31 - 2

// ReadCertificate reads one of any version. Its errors start with the name, and the line if there is one.
func ReadCertificate(name string, r io.Reader) (*Certificate, error) {
	tooLarge := fmt.Errorf("%s: the certificate is larger than the limit of 2GiB", name)
	if file, is := r.(fs.File); is {
		if info, err := file.Stat(); err == nil && info.Size() > maxBytes {
			return nil, tooLarge
		}
	}
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(data) > maxBytes {
		return nil, tooLarge
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var s saved
	if err := json.Unmarshal(data, &s, json.RejectUnknownMembers(true)); err != nil {
		// A later version may have fields that this one does not know.
		var head struct {
			Version int `json:"version"`
		}
		if json.Unmarshal(data, &head) != nil || head.Version <= newest {
			return nil, fmt.Errorf("%s:%s", name, locate(data, err))
		}
		s.Version = head.Version
	}
	if s.Version < 1 || s.Version > newest {
		return nil, fmt.Errorf("%s: the certificate has version %d, and this release reads versions 1 to %d", name, s.Version, newest)
	}
	return &Certificate{s}, nil
}

// locate words a decoding error as "LINE: cause".
func locate(data []byte, err error) string {
	offset, cause := int64(len(data)), "it is empty or cut off"
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !errors.Is(err, io.ErrUnexpectedEOF) {
		offset, cause = syntax.ByteOffset, syntax.Err.Error()
	} else if semantic, ok := errors.AsType[*json.SemanticError](err); ok {
		offset, cause = semantic.ByteOffset, fmt.Sprintf("%q has the wrong form", semantic.JSONPointer)
		if errors.Is(err, json.ErrUnknownName) {
			cause = fmt.Sprintf("unknown field %q", semantic.JSONPointer.LastToken())
		}
	}
	return fmt.Sprintf("%d: not a certificate: %s", 1+bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")), cause)
}
