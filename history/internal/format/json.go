package format

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// JSON walks the objects of a JSON file and knows their lines.
type JSON struct {
	*Reader
	dec  *jsontext.Decoder
	Line int // of the object being read
}

// JSON starts to read the file as such.
func (rd *Reader) JSON() *JSON {
	rd.Text.DecodeAll()
	return &JSON{Reader: rd, dec: jsontext.NewDecoder(rd.Text)}
}

// Objects calls each within every object at the top of the file, or in a list there.
func (s *JSON) Objects(each func() error) error {
	for {
		var err error
		if s.dec.PeekKind() == '[' {
			err = s.List(each)
		} else {
			err = s.Object(each)
		}
		syntax, malformed := errors.AsType[*jsontext.SyntacticError](err)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return s.Cut(s.Text.LastLine())
		case errors.Is(err, jsontext.ErrDuplicateName):
			return ErrorAt(s.Text.LineAt(syntax.ByteOffset), fmt.Errorf("the field %q stands twice", spell.Clip(syntax.JSONPointer.LastToken())))
		case malformed && strings.Count(string(syntax.JSONPointer), "/") > 2*limit.Nesting: // the decoder's own limit
			return ErrorAt(s.Text.LineAt(syntax.ByteOffset), limit.ErrNesting)
		case malformed:
			return ErrorAt(s.Text.LineAt(syntax.ByteOffset), fmt.Errorf("not valid JSON: %w", syntax.Err))
		case err != nil:
			return Locate(s.Here(), err)
		}
	}
}

// Here returns the line that reading has reached.
func (s *JSON) Here() int { return s.Text.LineAt(max(s.dec.InputOffset()-1, 0)) }

// open reads a bracket. The refusal is a format for what stands in its place.
func (s *JSON) open(kind jsontext.Kind, refusal string) error {
	token, err := s.dec.ReadToken()
	if err == nil && token.Kind() != kind {
		err = fmt.Errorf(refusal, spell.Clip(token.String()))
	}
	return err
}

// Object calls each within the object that comes next.
func (s *JSON) Object(each func() error) error {
	if err := s.open('{', "expected an object, found %s"); err != nil {
		return err
	}
	s.Line = s.Here()
	return each()
}

// List calls each within every object of the list that comes next.
func (s *JSON) List(each func() error) error {
	return s.items("expected a list, found %s", func() error { return s.Object(each) })
}

func (s *JSON) items(refusal string, each func() error) error {
	err := s.open('[', refusal)
	for err == nil && s.dec.PeekKind() != ']' {
		err = each()
	}
	if err == nil {
		_, err = s.dec.ReadToken()
	}
	return err
}

// Fields calls each with the name of every field up to the end of the object. That must read or skip the field's value.
func (s *JSON) Fields(each func(field string) error) error {
	for s.dec.PeekKind() != '}' {
		name, err := s.Value()
		if err == nil {
			field, _ := name.Text()
			err = each(field)
		}
		if err != nil {
			return err
		}
	}
	_, err := s.dec.ReadToken()
	return err
}

// Skip passes over the next value.
func (s *JSON) Skip() error { return s.dec.SkipValue() }

// Raw returns the text of the next value, which is valid until the next call.
func (s *JSON) Raw() ([]byte, error) { return s.dec.ReadValue() }

// Value reads the next value.
func (s *JSON) Value() (adt.Value, error) {
	raw, err := s.dec.ReadValue()
	if err != nil {
		return adt.Value{}, err
	}
	return s.Values.Parse(raw)
}

// Arguments appends the values of a list to dst. Null is an empty list.
func (s *JSON) Arguments(dst []adt.Value) ([]adt.Value, error) {
	if s.dec.PeekKind() == 'n' {
		return dst, s.dec.SkipValue()
	}
	most := len(dst) + limit.Arguments
	err := s.items(`"args" must be a list, not %s`, func() error {
		v, err := s.Value()
		if dst = append(dst, v); err == nil && len(dst) > most {
			return limit.ErrArguments
		}
		return err
	})
	return dst, err
}
