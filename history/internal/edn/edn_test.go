package edn_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"

	library "olympos.io/encoding/edn"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/history/internal/edn"
	"github.com/ccverify/ccverify/internal/fixture"
)

func ours(t testing.TB, text []byte) adt.Value {
	t.Helper()
	json, err := edn.NewDecoder(bytes.NewReader(text)).AppendJSON(nil)
	fixture.Must(t, err)
	v, err := adt.Parse(string(json))
	fixture.Must(t, err)
	return v
}

// theirs spells what the library decodes as our decoder would. The library's values have no named type.
func theirs(t *testing.T, decoded any) adt.Value {
	t.Helper()
	text := ""
	switch v := decoded.(type) {
	case nil:
		return adt.Value{}
	case string:
		return adt.Text(v)
	case library.Keyword:
		return adt.Text(string(v))
	case library.Symbol:
		return adt.Text(string(v))
	case []any:
		var items []adt.Value
		for _, item := range v {
			items = append(items, theirs(t, item))
		}
		return adt.List(items...)
	case map[any]any:
		for key, item := range v {
			text += fmt.Sprintf(",%s:%s", theirs(t, key), theirs(t, item))
		}
		text = "{" + text[min(1, len(text)):] + "}"
	default:
		text = fmt.Sprint(v)
	}
	v, err := adt.Parse(text)
	fixture.Must(t, err)
	return v
}

func longestRun(t testing.TB) []byte {
	t.Helper()
	f, err := os.Open(fixture.Shared(t, "histories", "mongodb", "latest_history.edn.gz"))
	fixture.Must(t, err)
	defer f.Close()
	r, err := gzip.NewReader(f)
	fixture.Must(t, err)
	data, err := io.ReadAll(r)
	fixture.Must(t, err)
	return data
}

func compare(t *testing.T, text []byte) {
	t.Helper()
	var decoded any
	fixture.Must(t, library.Unmarshal(text, &decoded))
	if got, want := ours(t, text), theirs(t, decoded); got != want {
		t.Fatalf("%s:\n got %s\nwant %s", text, got, want)
	}
}

func TestAgreesWithLibrary(t *testing.T) {
	for _, text := range []string{
		`[1 -2 +3 4.50 1e3 true nil]`, `(:a :a/b c.d - "e\n\"\\\u00e9")`, `{:a [1, 2] ; no
		 :b {} #_ :c #_ [1 #_ 2] "d" ()}`,
	} {
		compare(t, []byte(text))
	}
	t.Run("recorded", func(t *testing.T) {
		for i, line := range bytes.Split(bytes.TrimSpace(longestRun(t)), []byte("\n")) {
			// The nemesis lines have sets and maps with one key twice, which the library does not keep.
			if (i%20 == 0 || len(line) > 300 && i%3 == 0) && !bytes.Contains(line, []byte(":nemesis")) {
				compare(t, line)
			}
		}
	})
}

func TestClojureBeyondEDN(t *testing.T) {
	text := `[#{10 9} 1/4 0x1f 12N 1.5M \a \newline #a.B{:c 1} #:x{:y 1} {1 2} "\ud83d\ude00"]`
	if got, want := ours(t, []byte(text)).String(), `[[9,10],0.25,31,12,1.5,"a","\n",{"c":1},{"y":1},{"1":2},"😀"]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkAgainstLibrary(b *testing.B) {
	data := longestRun(b)
	drain := func(b *testing.B, next func() error) {
		b.Helper()
		err := next()
		for err == nil {
			err = next()
		}
		if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			b.Fatal(err)
		}
	}
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			d := edn.NewDecoder(bytes.NewReader(data))
			drain(b, func() error { _, err := d.AppendJSON(nil); return err })
		}
	})
	b.Run("library", func(b *testing.B) {
		for b.Loop() {
			d := library.NewDecoder(bytes.NewReader(data))
			drain(b, func() error { return d.Decode(new(struct{ Type, F library.Keyword })) })
		}
	})
}
