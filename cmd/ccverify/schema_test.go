package main

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/ccverify/ccverify/internal/fixture"
	"github.com/ccverify/ccverify/proofs"
)

// schema returns a function that validates JSON against one of docs/schemas.
func schema(t *testing.T, name string) func(document []byte) error {
	t.Helper()
	s, err := jsonschema.NewCompiler().Compile(fixture.Root("docs", "schemas", name+".schema.json"))
	fixture.Must(t, err)
	requireListedFields(s)
	return func(document []byte) error {
		v, err := jsonschema.UnmarshalJSON(bytes.NewReader(document))
		if err != nil {
			return err
		}
		return s.Validate(v)
	}
}

// requireListedFields closes the objects that a schema leaves open for later releases.
func requireListedFields(s *jsonschema.Schema) {
	if s.Ref != nil {
		requireListedFields(s.Ref)
	}
	if each, ok := s.AdditionalProperties.(*jsonschema.Schema); ok {
		requireListedFields(each)
	} else if len(s.Properties) > 0 {
		s.AdditionalProperties = false
	}
	for property := range maps.Values(s.Properties) {
		requireListedFields(property)
	}
}

// output runs ccverify, whatever its exit code.
func output(t *testing.T, args ...string) []byte {
	t.Helper()
	out, err := exec.Command("ccverify", args...).Output()
	if len(out) == 0 {
		t.Fatalf("ccverify %v printed nothing: %v", args, err)
	}
	return out
}

func TestSchemasFitRealOutput(t *testing.T) {
	trace, result, certificate := schema(t, "trace"), schema(t, "result"), schema(t, "certificate")
	t.Chdir(t.TempDir())
	simulated := output(t, "simulate", "--events", "200", "--crashes", "1", "--partitions", "1", "--keys", "2")
	fixture.Must(t, errors.Join(trace(simulated), os.WriteFile("run.json", simulated, 0o600), os.WriteFile("bad.txt", []byte("adt: log\np: w("), 0o600)))
	files, _ := filepath.Glob(fixture.Root("testdata", "fig3*"))
	for _, file := range append(files, "run.json", fixture.Root("testdata", "v1", "every-field.json"), fixture.Root("testdata", "v2", "transactions.json"), fixture.Root("examples", "types", "map.txt"), fixture.Root("testdata", "v3", "choices.json"), fixture.Root("testdata", "v3", "stale.json"), fixture.Root("testdata", "v3", "bank.json"), fixture.Root("testdata", "v3", "kafka.json")) {
		fixture.Must(t, trace(output(t, "convert", file)))
		for _, flags := range []string{"-c all", "--final-reads", "--engine exhaustive -c sc"} {
			fixture.Must(t, result(output(t, append(strings.Fields(flags), "--json", "--timeout", "3s", "--certificate", "saved", file)...)))
			saved, err := os.ReadFile("saved")
			fixture.Must(t, errors.Join(err, certificate(saved)))
		}
	}
	fixture.Must(t, result(output(t, "--json", "bad.txt")))
	fixture.Must(t, result(output(t, "--json", "--anomalies", "-e", "[r/0 w(1)] | [r/0 w(2)]")))
	fixture.Must(t, result(output(t, "--json", "--as-recorded", "-e", "w(1) | r/1")))
}

// The scripts version1 to version4 check the verdicts in these files.
func TestSavedFilesFitTheSchemasAndOpenWhole(t *testing.T) {
	trace, certificate := schema(t, "trace"), schema(t, "certificate")
	kept, _ := filepath.Glob(fixture.Root("testdata", "v?", "*.cert"))
	if len(kept) == 0 {
		t.Fatal("there are no saved files")
	}
	for _, file := range kept {
		saved := contents(t, file)
		fixture.Must(t, certificate([]byte(saved)))
		fixture.Must(t, trace([]byte(contents(t, strings.TrimSuffix(file, "cert")+"json"))))
		opened, err := proofs.ReadCertificate(file, strings.NewReader(saved))
		fixture.Must(t, err)
		var again strings.Builder
		fixture.Must(t, opened.Write(&again))
		if again.String() != saved {
			t.Errorf("%s comes back as\n%s", file, &again)
		}
	}
}

func TestSchemasRefuseWhatIsWrong(t *testing.T) {
	for name, documents := range map[string][]string{
		"trace":  {`{"events": [{"process": 1, "op": "r", "uot": 1}]}`, `{"events": [{"op": "r"}]}`, `{"expect": {"sc": "unknown"}}`, `{"version": 1, "expect": {"ser": "holds"}}`},
		"result": {`{"file": "f"}`, `{"file": "f", "results": {"sc": {"verdict": "violated", "method": "search"}}}`},
		"certificate": {
			`{"version": 1, "adt": "log", "initial": [], "results": {"sc": {"verdict": "holds"}}}`,
			`{"version": 1, "adt": "log", "initial": [], "results": {"ser": {"verdict": "unknown"}}}`,
			`{"version": 1, "adt": "log", "initial": [], "results": {"sc": {"verdict": "violated", "core": [], "refutation": [{"rule": "unseen"}]}}}`,
			`{"version": 3, "adt": "memory", "initial": 0, "results": {"sc": {"verdict": "violated", "core": [], "refutation": [{"rule": "source"}]}}}`,
		},
	} {
		for _, document := range documents {
			if schema(t, name)([]byte(document)) == nil {
				t.Errorf("%s is taken for a %s", document, name)
			}
		}
	}
}

func TestTheSchemaKnowsTransactionsAndHints(t *testing.T) {
	validate := schema(t, "trace")
	fixture.Must(t, validate(output(t, "convert", "-e", "[r_x/0 w_x(1)]@1-2")))
	for fields, valid := range map[string]bool{
		`"op": "r", "saw": ["a", 1], "stamp": [1, "a"]`: true,
		`"op": "r", "stamp": "a"`:                       false,
		`"txn": []`:                                     false,
		`"txn": [{"op": "r"}], "op": "r"`:               false,
		`"txn": [{"op": "r"}], "key": 1`:                false,
		`"txn": [{"txn": [{"op": "r"}]}]`:               false,
	} {
		if err := validate([]byte(`{"events": [{"process": 1, ` + fields + "}]}")); (err == nil) != valid {
			t.Errorf("%s: %v", fields, err)
		}
	}
}
