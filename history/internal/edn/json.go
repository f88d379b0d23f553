package edn

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// appendMap writes an object or, where two keys would have one name there, a list of the pairs.
func appendMap(dst []byte, items [][]byte) (_ []byte, err error) {
	var members, pairs [][]byte
	names := map[string]bool{}
	for i := 0; i < len(items); i += 2 {
		key := items[i]
		if len(key) > limit.RecordBytes/4 { // quoting doubles escapes, so keys within keys grow fast
			return nil, errors.New("a map's key is too large")
		}
		if key[0] != '"' {
			if key, err = jsontext.AppendQuote(nil, key); err != nil {
				return nil, err
			}
		}
		names[string(key)], members = true, append(members, slices.Concat(key, []byte(":"), items[i+1]))
	}
	if len(names) == len(members) {
		return appendJoined(dst, '{', members, '}'), nil
	}
	for pair := range slices.Chunk(items, 2) {
		pairs = append(pairs, appendJoined(nil, '[', pair, ']'))
	}
	slices.SortFunc(pairs, bytes.Compare)
	return appendJoined(dst, '[', pairs, ']'), nil
}

func appendJoined(dst []byte, opener byte, items [][]byte, closer byte) []byte {
	return append(append(append(dst, opener), bytes.Join(items, []byte(","))...), closer)
}

func appendAtom(dst, token []byte) ([]byte, error) {
	unsigned := bytes.TrimLeftFunc(token, func(r rune) bool { return r == '+' || r == '-' })
	switch {
	case !slices.ContainsFunc(token, func(c byte) bool { return c < '0' || c > '9' }) && (token[0] != '0' || len(token) == 1):
		return append(dst, token...), nil
	case string(token) == "nil":
		return append(dst, "null"...), nil
	case string(token) == "true" || string(token) == "false":
		return append(dst, token...), nil
	case len(unsigned) == 0 || unsigned[0] < '0' || unsigned[0] > '9':
		return jsontext.AppendQuote(dst, bytes.TrimPrefix(token, []byte(":")))
	}
	number := bytes.TrimSuffix(bytes.TrimRight(bytes.TrimPrefix(token, []byte("+")), "NM"), []byte("."))
	if jsontext.Value(number).IsValid() {
		return append(dst, number...), nil
	}
	// Clojure prints ratios, and the addresses of objects in hexadecimal.
	if len(number) < 100 && (bytes.ContainsRune(number, '/') || bytes.HasPrefix(number, []byte("0x")) && !bytes.ContainsAny(number, "pP")) {
		if ratio, ok := new(big.Rat).SetString(string(number)); ok {
			if digits, exact := ratio.FloatPrec(); exact {
				return append(dst, ratio.FloatString(digits)...), nil
			}
			return fmt.Appendf(dst, `{"ratio":[%s,%s]}`, ratio.Num(), ratio.Denom()), nil
		}
	}
	return nil, fmt.Errorf("%q is not a number", spell.Clip(string(token)))
}
