package history

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

var directives = []string{"adt", "init", "expect", "order"}

// notationReader holds the lines of a text until its type and its edges are known.
type notationReader struct {
	*reader
	events []notedEvent
	edges  []notedEdge
}

type notedEvent struct {
	notation.Operation
	process string
	line    int
}

type notedEdge struct {
	from, to string
	line     int
}

func (rd *reader) readNotation() error {
	n := notationReader{reader: rd}
	if err := rd.lines(n.line); err != nil {
		return err
	}
	if len(n.events) == 0 && n.adtName == "" {
		return rd.errorAt(1, errors.New("the file holds no history, only comments"))
	}
	t, err := rd.dataType()
	if err != nil {
		return err
	}
	after, err := n.predecessors()
	if err != nil {
		return err
	}
	known := func(op string) bool { return builtin.Lookup(t, op) != nil }
	rd.records = make([]record, 0, len(n.events))
	for i, e := range n.events {
		if strings.Contains(e.Op, "_") {
			e.SplitKey(known)
		}
		event := Event{Process: e.process, Op: e.Op, Args: e.Args, Key: e.Key, Out: e.Out, Forever: e.Forever, After: after[i], Line: e.line}
		if err := rd.add(&event); err != nil {
			return err
		}
	}
	return nil
}

func (n *notationReader) predecessors() (map[int][]string, error) {
	if len(n.edges) == 0 {
		return nil, nil
	}
	ids, counts, after := map[string]int{}, map[string]int{}, map[int][]string{}
	for i, e := range n.events {
		counts[e.process]++
		ids[e.process+"."+strconv.Itoa(counts[e.process])] = i
	}
	for _, edge := range n.edges {
		for _, id := range []string{edge.from, edge.to} {
			if _, ok := ids[id]; !ok {
				return nil, n.errorAt(edge.line, fmt.Errorf("the order names %q, and no event has that id", spell.Clip(id)))
			}
		}
		after[ids[edge.to]] = append(after[ids[edge.to]], edge.from)
	}
	return after, nil
}

func (n *notationReader) line(text []byte, number int, _ bool) error {
	s := notation.NewScanner(string(text))
	if s.Done() {
		return nil
	}
	head, err := s.Name(":")
	if err != nil {
		return err
	}
	if head == "" || !s.Take(":") {
		return fmt.Errorf(`%q is not "PROCESS: operations", nor a line for %s`, spell.Clip(string(text)), spell.List(directives, "or"))
	}
	directive := strings.ToLower(head)
	if text[0] == '"' {
		directive = ""
	}
	switch directive {
	case "adt":
		if n.adtName != "" {
			return fmt.Errorf("the type was already given on line %d", n.adtLine)
		}
		n.adtName, err = s.Name()
		n.adtLine = number
	case "init":
		if n.init != nil {
			return errors.New("the initial value was already given")
		}
		n.init = new(adt.Value)
		*n.init, err = s.Value()
	case "expect":
		err = n.expectations(s)
	case "order":
		err = n.order(s, number)
	default:
		err = n.operations(s, head, number)
	}
	if err == nil && !s.Done() {
		err = s.Expected("the end of the line")
	}
	return err
}

func (n *notationReader) expectations(s *notation.Scanner) error {
	for !s.Done() {
		verdict := criterion.Holds
		if s.Take("!", "¬") {
			verdict = criterion.Violated
		}
		name, err := s.Name(" ", "\t", ",", "\u00a0")
		if err == nil {
			err = n.expect(name, verdict)
		}
		if err != nil {
			return err
		}
		s.Take(",")
	}
	return nil
}

// order reads "a -> b -> c", or several such paths with commas between them.
func (n *notationReader) order(s *notation.Scanner, line int) error {
	for from := ""; ; {
		id, err := s.Name("->", "→", ",")
		if err != nil {
			return err
		} else if id == "" {
			return s.Expected("the id of an event")
		}
		if from != "" {
			n.edges = append(n.edges, notedEdge{from, id, line})
		}
		switch {
		case s.Take("->", "→"):
			from = id
		case from == "":
			return s.Expected(`"->"`)
		case s.Take(","):
			from = ""
		default:
			return nil
		}
	}
}

func (n *notationReader) operations(s *notation.Scanner, process string, line int) error {
	before := len(n.events)
	for !s.Done() {
		op, err := s.Operation()
		if err == nil && len(n.events) == limit.Events {
			err = limit.ErrEvents
		}
		if err != nil {
			n.events = n.events[:before]
			return err
		}
		if len(n.events) == cap(n.events) {
			n.events = slices.Grow(n.events, n.roomAfter(len(n.events)))
		}
		n.events = append(n.events, notedEvent{op, process, line})
		s.Take(",", ";", "·", ".", "→", "↦", "->")
	}
	return nil
}
