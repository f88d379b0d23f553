package adt_test

import (
	"strings"
	"testing"

	"github.com/ccverify/ccverify/adt"
)

func TestValuesKeepTheirIdentity(t *testing.T) {
	classes := [][]string{
		{`5`, `5.0`, `5e0`, `0.5E1`, `50e-1`, ` 5 `},
		{`"5"`, `"\u0035"`},
		{`0`, `-0`, `0.0e99999999999`},
		{`0.001`, `1e-3`, `0.00100`},
		{`9007199254740992`}, {`9007199254740993`, `9.007199254740993e15`},
		{`18446744073709551616000`, `18446744073709551616e3`}, {`18446744073709551616001`},
		{`{"a":1,"b":[2]}`, `{ "b": [2.0], "a": 1 }`},
		{`[1,2]`, `[1, 2.0]`}, {`[2,1]`}, {`["1,2"]`}, {`[]`, `[ ]`}, {`{}`},
		{`null`}, {`"null"`}, {`false`}, {`""`}, {`"é"`, `"\u00e9"`},
	}
	seen := map[adt.Value]string{}
	for _, class := range classes {
		first, err := adt.Parse(class[0])
		if other, clash := seen[first]; clash || err != nil {
			t.Errorf("%s equals %s, or is refused: %v", class[0], other, err)
		}
		seen[first] = class[0]
		for _, text := range class {
			if v, err := adt.Parse(text); v != first || err != nil || v.String() != class[0] {
				t.Errorf("Parse(%s) = %s, %v; want %s", text, v, err, class[0])
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, cause := range map[string]string{
		``: "missing", `1 2`: "more than one", `01`: "JSON", `[1,]`: "not JSON", `{"a":1,"a":2}`: "duplicate",
		`1e999999999`: "digits", `1e-999999999`: "digits", strings.Repeat("[", 101) + strings.Repeat("]", 101): "nests",
	} {
		if _, err := adt.Parse(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Parse(%.20s): %v, want an error with %q", text, err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`[1.50,"a\",]",{"k":[null]},[]]`)
	f.Fuzz(func(t *testing.T, text string) {
		v, err := adt.Parse(text)
		if err != nil {
			return
		}
		if again, err := adt.Parse(" " + v.String()); again != v || err != nil {
			t.Errorf("%s is not canonical: %s, %v", v, again, err)
		}
		if items, ok := v.Items(); ok && adt.List(items...) != v {
			t.Errorf("%s has the items %v", v, items)
		}
		if s, ok := v.Text(); ok && adt.Text(s) != v {
			t.Errorf("%s has the text %q", v, s)
		}
	})
}
