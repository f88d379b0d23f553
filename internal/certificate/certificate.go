// Package certificate saves the evidence for verdicts as JSON, and re-checks what was saved.
package certificate

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
)

// version is the format that this release writes, and the newest that it reads.
const version = 1

// Certificate is the evidence for the verdicts on one history. Events are named by their ids.
type Certificate struct {
	Version int    `json:"version"`
	File    string `json:"file,omitempty"`
	ADT     string `json:"adt"`
	// Initial is the state in which each object starts.
	Initial adt.Value `json:"initial"`
	// FinalReads says that the history was extended as by --final-reads.
	FinalReads bool                           `json:"final_reads,omitzero"`
	Results    map[criterion.Criterion]*entry `json:"results"`
}

type entry struct {
	Verdict criterion.Verdict `json:"verdict"`
	Method  string            `json:"method,omitempty"`
	Reason  string            `json:"reason,omitempty"`
	// ImpliedBy names the stronger criterion whose entry has the witness.
	ImpliedBy   criterion.Criterion `json:"implied_by,omitempty"`
	Witness     *witness            `json:"witness,omitzero"`
	Core        []string            `json:"core,omitzero"`
	CoreMinimal bool                `json:"core_minimal,omitzero"`
	Refutation  []step              `json:"refutation,omitempty"`
	DRAT        *drat               `json:"drat,omitzero"`
}

// New gathers the evidence in the results. One that failed an internal check is left out.
func New(m *model.History, results []*decide.Result, finalReads bool) *Certificate {
	c := &Certificate{
		Version: version, File: m.Source.File, ADT: m.Type.Name(), Initial: m.Type.Initial(),
		FinalReads: finalReads, Results: map[criterion.Criterion]*entry{},
	}
	for _, r := range results {
		if r.Fault != nil {
			continue
		}
		e := &entry{Verdict: r.Verdict, Method: r.Method, Reason: r.Reason}
		switch {
		case r.Verdict == criterion.Violated:
			e.Core, e.CoreMinimal, e.Refutation = m.Names(r.Core), r.Minimal, saveRefutation(m, r.Refutation)
		case r.Verdict == criterion.Holds && r.ImpliedBy == "":
			e.Witness = saveWitness(m, r.Witness)
		case r.Verdict == criterion.Holds:
			if e.ImpliedBy = r.ImpliedBy; c.Results[r.ImpliedBy] == nil || c.Results[r.ImpliedBy].Witness == nil {
				c.Results[r.ImpliedBy] = &entry{Verdict: r.Verdict, Method: r.Method, Witness: saveWitness(m, r.Witness)}
			}
		}
		if c.Results[r.Criterion] == nil {
			c.Results[r.Criterion] = e
		}
	}
	return c
}

// Write writes the certificate as one line of JSON.
func (c *Certificate) Write(w io.Writer) error {
	if err := json.MarshalWrite(w, c, json.Deterministic(true), jsontext.AllowInvalidUTF8(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

// Read reads a certificate. Its errors start with the name, and the line if there is one.
func Read(name string, r io.Reader) (*Certificate, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	} else if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: the certificate is larger than the limit of 2GiB", name)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var c Certificate
	if err = json.Unmarshal(data, &c, json.RejectUnknownMembers(true)); err != nil {
		// A later version may have fields that this one does not know.
		var head struct {
			Version int `json:"version"`
		}
		if json.Unmarshal(data, &head) != nil || head.Version <= version {
			return nil, fmt.Errorf("%s:%s", name, describe(data, err))
		}
		c.Version = head.Version
	}
	if c.Version != version {
		return nil, fmt.Errorf("%s: the certificate has version %d, and this release reads version %d", name, c.Version, version)
	}
	return &c, nil
}

const maxBytes = 1<<31 - 2

// describe words a decoding error as "LINE: cause".
func describe(data []byte, err error) string {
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
