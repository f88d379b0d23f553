package history

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/history/internal/source"
	"github.com/ccverify/ccverify/internal/spell"
)

type format func(*reader) error

var (
	looksLikeEDN      = regexp.MustCompile(`^(;|\(|#[\w.:/-]+\s*[{\[(]\s*[:{#]|\[\s*[;#]|\[?\s*\{[\s,]*[:;])`)
	looksLikePlume    = regexp.MustCompile(`^[rwRW]\s*\(\s*-?\d+\s*,`)
	looksLikeJSON     = regexp.MustCompile(`^(\{|\[\s*([{\]]|$))`)
	looksLikeNotation = regexp.MustCompile(`^(#[^\n]*(\n\s*|$))*([^\n:]+:|$)`)
	notationHeader    = regexp.MustCompile(`(?im)^\s*adt\s*:`)
)

// chooseFormat returns the reader for the named format or, with no name, for what the text looks like.
func chooseFormat(name string, text *source.Text) (format, error) {
	// A log may open with pages of set-up before its first operation.
	const near, far = 1 << 16, 1 << 22
	head := bytes.TrimSpace(text.Peek(near))
	if len(head) == 0 {
		if head = bytes.TrimSpace(text.Peek(far)); len(head) == 0 {
			return nil, errors.New("the file is empty")
		}
	}
	switch name = strings.ToLower(name); name {
	case "json", "jsonl":
		return (*reader).readJSON, nil
	case "text", "txt":
		return (*reader).readNotation, nil
	case "plume", "awdit":
		return (*reader).readPlume, nil
	case "edn":
		return (*reader).readJepsenEDN, nil
	case "", "auto", "jepsen":
	default:
		return nil, fmt.Errorf("unknown format %q: %s", name, spell.Hint(name, []string{"json", "text", "jepsen", "plume"}))
	}
	switch {
	case looksLikeEDN.Match(head):
		return (*reader).readJepsenEDN, nil
	case looksLikeJSON.Match(head) && (name == "jepsen" || isJepsenJSON(head)):
		return (*reader).readJepsenJSON, nil
	case name == "jepsen":
		return (*reader).readJepsenLog, nil
	case looksLikeJSON.Match(head):
		return (*reader).readJSON, nil
	case looksLikePlume.Match(head):
		return (*reader).readPlume, nil
	case !notationHeader.Match(head) && hasLogLine(text.Peek(far)):
		return (*reader).readJepsenLog, nil
	case looksLikeNotation.Match(head):
		return (*reader).readNotation, nil
	}
	first, _, _ := bytes.Cut(head, []byte("\n"))
	return nil, fmt.Errorf("%q starts no known format: expected a JSON trace, the paper's notation, a Jepsen history or Plume lines", spell.Clip(string(first)))
}

// isJepsenJSON looks for a field that only Jepsen's operations have in the first object.
func isJepsenJSON(head []byte) bool {
	dec := jsontext.NewDecoder(bytes.NewReader(bytes.TrimLeft(head, "[ \t\n")))
	if _, err := dec.ReadToken(); err != nil {
		return false
	}
	for {
		token, err := dec.ReadToken()
		if err != nil || token.Kind() != '"' {
			return false
		}
		if field := token.String(); field == "f" || field == "op" || field == "events" || dec.SkipValue() != nil {
			return field == "f"
		}
	}
}

func hasLogLine(text []byte) bool {
	for line := range bytes.Lines(text) {
		if _, _, ok := splitLogLine(line); ok {
			return true
		}
	}
	return false
}
