// Package text reads and writes histories in the paper's notation, and reads those of textbooks.
package text

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/history/internal/format"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/notation"
	"github.com/ccverify/ccverify/internal/spell"
)

var directives = []string{"adt", "init", "expect", "order"}

// reader holds the lines of a text until its type and its edges are known.
type reader struct {
	*format.Reader
	events []event
	edges  []edge
	// unnamed counts the processes with no name. bareLine is the first line that is just one of them.
	unnamed, bareLine int
	transactions      int
	doubtedDot        bool // a warning has said how a dot was read
}

// event is a call. Those of a transaction stand in a row, each with the marks of the whole.
type event struct {
	notation.Written
	process string
	unnamed int // the number of its process among those with no name, or 0
	line    int
	// txn is the number of its transaction, from 1, or 0 if it is in none.
	txn int
	// nilIsInitial is set for the spellings in which nil stands for the initial value.
	nilIsInitial bool
}

type edge struct {
	from, to string
	line     int
}

// Read reads the notation.
func Read(rd *format.Reader) error {
	n := reader{Reader: rd}
	rd.Text.DecodeAll()
	if err := rd.Lines(n.line); err != nil {
		return err
	}
	if len(n.events) == 0 && n.TypeName == "" {
		return format.ErrorAt(1, errors.New("the file holds no history, only comments"))
	}
	if err := n.nameProcesses(); err != nil {
		return err
	}
	if err := n.interpret(); err != nil {
		return err
	}
	after, err := n.predecessors()
	if err != nil {
		return err
	}
	var txn []format.Call
	for i, calls := range n.grouped {
		txn = txn[:0]
		for _, c := range calls {
			txn = append(txn, format.Call{Op: c.Op, Args: c.Args, Key: c.Key, Out: c.Out, Blank: c.Blank})
		}
		e := &calls[0]
		added := format.Event{Process: e.process, Txn: txn, Forever: e.Forever, After: after[i], Line: e.line}
		if e.Times != nil {
			added.Start, added.End = &e.Times[0], &e.Times[1]
		}
		if err := rd.AddRenamed(&added); err != nil {
			return err
		}
	}
	return nil
}

// grouped yields the calls of each event, with the position of the first.
func (n *reader) grouped(yield func(int, []event) bool) {
	for from := 0; from < len(n.events); {
		txn := n.events[from].txn
		to := from + 1
		for txn > 0 && to < len(n.events) && n.events[to].txn == txn {
			to++
		}
		if !yield(from, n.events[from:to]) {
			return
		}
		from = to
	}
}

// nameProcesses calls the unnamed ones p1, p2 and so on, passing over the names that are taken.
func (n *reader) nameProcesses() error {
	if n.unnamed == 0 {
		return nil
	}
	taken := map[string]bool{}
	for _, e := range n.events {
		if e.unnamed == 0 {
			taken[e.process] = true
		}
	}
	if n.bareLine > 0 && len(taken) > 0 {
		return format.ErrorAt(n.bareLine, errors.New(`the line names no process, and others do: start it with "PROCESS:", also if it goes on with one`))
	}
	names := []string{""}
	for i := 1; len(names) <= n.unnamed; i++ {
		if name := "p" + strconv.Itoa(i); !taken[name] {
			names = append(names, name)
		}
	}
	for i, e := range n.events {
		if e.unnamed > 0 {
			n.events[i].process = names[e.unnamed]
		}
	}
	return nil
}

func (n *reader) predecessors() (map[int][]string, error) {
	if len(n.edges) == 0 {
		return nil, nil
	}
	ids, counts, after := map[string]int{}, map[string]int{}, map[int][]string{}
	for i, calls := range n.grouped {
		process := calls[0].process
		counts[process]++
		ids[process+"."+strconv.Itoa(counts[process])] = i
	}
	for _, edge := range n.edges {
		for _, id := range []string{edge.from, edge.to} {
			if _, ok := ids[id]; !ok {
				return nil, format.ErrorAt(edge.line, fmt.Errorf("the order names %q, and no event has that id", spell.Clip(id)))
			}
		}
		after[ids[edge.to]] = append(after[ids[edge.to]], edge.from)
	}
	return after, nil
}

func (n *reader) line(text []byte, number int, _ bool) error {
	s := notation.NewScanner(string(text))
	if s.Done() {
		return nil
	}
	quoted := text[0] == '"'
	head, err := processName(s)
	if err != nil {
		return err
	}
	switch directive := strings.ToLower(head); {
	case quoted || !slices.Contains(directives, directive):
		before := len(n.events)
		if err = n.processes(s, head, number); err != nil {
			n.events = n.events[:before] // the line may be cut off, and then is left out whole
		}
	case directive == "adt" && n.TypeName != "":
		return fmt.Errorf("the type was already given on line %d", n.TypeLine)
	case directive == "adt":
		n.TypeName, err = s.Name()
		n.TypeLine = number
	case directive == "init" && n.Init != nil:
		return errors.New("the initial value was already given")
	case directive == "init":
		n.Init = new(adt.Value)
		*n.Init, err = s.Value()
	case directive == "expect":
		err = n.expectations(s)
	default:
		err = n.order(s, number)
	}
	if err == nil && !s.Done() {
		err = s.Expected("the end of the line")
	}
	return err
}

// operationsBeforeColon matches where a colon ends no name: it stands in an open bracket or a
// string, after operations and a bar, or between a call and its value, as in r(x):1.
var operationsBeforeColon = regexp.MustCompile(`^(?:[^:]*(?:\([^):]*|/\s*["{][^:]*|[(/][^:]*[|‖][^:]*):|` +
	`[^:]*\)\s*:\s*(?:[-+−]?\d|["⊥⟂∅({⟨\[]|[\pL\pN]+(?:$|[^\pL\pN_(/])))`)

// A bracket may be part of a name, as in "p(1): pop", unless it closes a common call, a method or one of several calls.
var accessBeforeColon = regexp.MustCompile(`(?i)^(?:[^:]*\PL)?(?:r|rd|read|get|w|wr|write|put|set|enq|deq|enqueue|dequeue|push|pop)\s*\([^:]*\):|` +
	`^[^:]*\)\s*:\s*(?:[^\pL\s]|(?:void|true|false)\b)|^[^:]*(?:\)[^:]*|\.\pL+)\([^:]*\):\S`)

// processName reads "NAME:" if that comes next, and otherwise returns "".
func processName(s *notation.Scanner) (string, error) {
	rest := s.Rest()
	head, _, hasColon := strings.Cut(rest, ":")
	if !strings.HasPrefix(rest, `"`) && (!hasColon || strings.Contains(head, "#") || isOperations(rest, head)) {
		return "", nil
	}
	name, err := s.Name(":")
	if err == nil && (name == "" || !s.Take(":")) {
		err = fmt.Errorf(`%q is not "PROCESS: operations", nor a line for %s`, spell.Clip(rest), spell.List(directives, "or"))
	}
	return name, err
}

// isOperations reports whether head, which is rest up to its first colon, is no name of a process.
func isOperations(rest, head string) bool {
	if !strings.ContainsAny(head, "(/") || !operationsBeforeColon.MatchString(rest) {
		return false
	}
	return !strings.HasSuffix(strings.TrimSpace(head), ")") || strings.ContainsAny(head, "|‖") || accessBeforeColon.MatchString(rest)
}

func (n *reader) expectations(s *notation.Scanner) error {
	for !s.Done() {
		verdict := criterion.Holds
		if s.Take("!", "¬") {
			verdict = criterion.Violated
		}
		name, err := s.Name(" ", "\t", ",", "\u00a0")
		if err == nil {
			err = n.Expects(name, verdict)
		}
		if err != nil {
			return err
		}
		s.Take(",")
	}
	return nil
}

// order reads "a -> b -> c", or several such paths with commas between them.
func (n *reader) order(s *notation.Scanner, line int) error {
	for from := ""; ; {
		id, err := s.Name("->", "→", ",")
		if err != nil {
			return err
		} else if id == "" {
			return s.Expected("the id of an event")
		}
		if from != "" {
			n.edges = append(n.edges, edge{from, id, line})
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

var bars = []string{"||", "|", "‖", "∥"}

// processes reads the operations of one process, or of several with bars between them.
func (n *reader) processes(s *notation.Scanner, name string, line int) error {
	if strings.HasPrefix(s.Rest(), "|") && strings.HasSuffix(strings.TrimSpace(s.Rest()), "|") {
		return errors.New("the line looks like a row of a table, but a bar parts processes: leave the bars out if it is one process, and the outer ones if it is several")
	}
	for first := true; ; first = false {
		parted, err := n.operations(s, name, line)
		if first && name == "" && !parted && n.bareLine == 0 {
			n.bareLine = line
		}
		if err != nil || !parted {
			return err
		}
		next, err := processName(s)
		if err != nil {
			return err
		}
		if name != "" && next == "" && !s.Done() {
			return fmt.Errorf("a bar parts processes, and what follows this one has no name: leave the bar out if %s goes on, or name the next process", spell.Clip(name))
		}
		name = next
	}
}

// operations reads those of one process, and reports whether a bar ends them.
func (n *reader) operations(s *notation.Scanner, process string, line int) (parted bool, err error) {
	e := event{process: process, line: line}
	for !s.Done() {
		if s.Take(bars...) {
			return true, nil
		}
		if process == "" && e.unnamed == 0 {
			n.unnamed++
			e.unnamed = n.unnamed
		}
		if s.Take("[") {
			err = n.transaction(s, e)
		} else {
			err = n.operation(s, e)
		}
		if err != nil {
			return false, err
		}
		s.Take(separators...)
	}
	return false, nil
}

var separators = []string{",", ";", "·", ".", "→", "↦", "->"}

// operation reads one call, and adds it as e.
func (n *reader) operation(s *notation.Scanner, e event) (err error) {
	e.Written, err = s.Operation()
	switch {
	case err != nil:
		return err
	case len(n.events) == limit.Events:
		return limit.ErrEvents
	case len(n.events) == cap(n.events):
		n.events = format.WithRoom(n.events, n.RoomAfter(len(n.events)))
	}
	n.events = append(n.events, e)
	return nil
}

// transaction reads what follows an opening bracket.
func (n *reader) transaction(s *notation.Scanner, e event) error {
	n.transactions++
	e.txn = n.transactions
	first := len(n.events)
	for !s.Take("]") {
		switch {
		case s.Take("["):
			return format.ErrNestedTxn
		case s.Done() || strings.HasPrefix(s.Rest(), "|"):
			return s.Expected(`the "]" that ends the transaction`)
		}
		if err := n.operation(s, e); err != nil {
			return err
		}
		if c := &n.events[len(n.events)-1]; c.Forever || c.Times != nil {
			return errors.New(`times and * belong to the whole transaction: put them after its "]"`)
		}
		s.Take(separators...)
	}
	if len(n.events) == first {
		return format.ErrEmptyTxn
	}
	forever, times, err := s.Marks()
	for i := first; i < len(n.events); i++ {
		n.events[i].Forever, n.events[i].Times = forever, times
	}
	return err
}
