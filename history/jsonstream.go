package history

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

// jsonStream walks the objects of a JSON file and knows their lines.
type jsonStream struct {
	*reader
	dec  *jsontext.Decoder
	line int // of the object being read
}

// objects calls each for every object at the top of the file, or in a list there.
func (rd *reader) objects(each func(*jsonStream) error) error {
	s := &jsonStream{reader: rd, dec: jsontext.NewDecoder(rd.text)}
	for {
		var err error
		if s.dec.PeekKind() == '[' {
			err = s.list(each)
		} else if err = s.object(each); errors.Is(err, io.EOF) {
			return nil
		}
		syntax, malformed := errors.AsType[*jsontext.SyntacticError](err)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return rd.cut(rd.text.LastLine())
		case errors.Is(err, jsontext.ErrDuplicateName):
			return rd.errorAt(rd.text.LineAt(syntax.ByteOffset), fmt.Errorf("the field %q stands twice", spell.Clip(syntax.JSONPointer.LastToken())))
		case malformed && strings.Count(string(syntax.JSONPointer), "/") > 2*limit.Nesting: // the decoder's own limit
			return rd.errorAt(rd.text.LineAt(syntax.ByteOffset), limit.ErrNesting)
		case malformed:
			return rd.errorAt(rd.text.LineAt(syntax.ByteOffset), fmt.Errorf("not valid JSON: %w", syntax.Err))
		case err != nil:
			return rd.locate(s.here(), err)
		}
	}
}

func (s *jsonStream) here() int { return s.text.LineAt(max(s.dec.InputOffset()-1, 0)) }

func (s *jsonStream) open(kind jsontext.Kind, what string) error {
	token, err := s.dec.ReadToken()
	if err == nil && token.Kind() != kind {
		err = fmt.Errorf("expected %s, found %s", what, spell.Clip(token.String()))
	}
	return err
}

func (s *jsonStream) object(each func(*jsonStream) error) error {
	if err := s.open('{', "an object"); err != nil {
		return err
	}
	s.line = s.here()
	return each(s)
}

func (s *jsonStream) list(each func(*jsonStream) error) error {
	err := s.open('[', "a list")
	for err == nil && s.dec.PeekKind() != ']' {
		err = s.object(each)
	}
	if err == nil {
		_, err = s.dec.ReadToken()
	}
	return err
}

// field returns the name of the object's next field, or false at its end.
func (s *jsonStream) field() (string, bool, error) {
	if s.dec.PeekKind() == '}' {
		_, err := s.dec.ReadToken()
		return "", false, err
	}
	v, err := s.value()
	field, _ := v.Text()
	return field, err == nil, err
}

func (s *jsonStream) value() (adt.Value, error) {
	raw, err := s.dec.ReadValue()
	if err != nil {
		return adt.Value{}, err
	}
	return s.values.parse(raw)
}

// arguments appends the values of a list to dst. Null is an empty list.
func (s *jsonStream) arguments(dst []adt.Value) ([]adt.Value, error) {
	if s.dec.PeekKind() == 'n' {
		return dst, s.dec.SkipValue()
	}
	if token, err := s.dec.ReadToken(); err != nil {
		return nil, err
	} else if token.Kind() != '[' {
		return nil, fmt.Errorf(`"args" must be a list, not %s`, spell.Clip(token.String()))
	}
	for s.dec.PeekKind() != ']' {
		v, err := s.value()
		if err != nil {
			return nil, err
		}
		if dst = append(dst, v); len(dst) > limit.Arguments {
			return nil, limit.ErrArguments
		}
	}
	_, err := s.dec.ReadToken()
	return dst, err
}
