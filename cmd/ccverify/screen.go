package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/report"
	"github.com/ccverify/ccverify/internal/spell"
)

// screenOf returns w's file descriptor if it is a terminal that can do more than print.
func screenOf(w io.Writer) (int, bool) {
	f, ok := w.(*os.File)
	if !ok {
		return 0, false
	}
	return int(f.Fd()), term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

func newTerminal(cmd *cobra.Command) *report.Terminal {
	_, screen := screenOf(cmd.OutOrStdout())
	return &report.Terminal{Out: cmd.OutOrStdout(), Colour: screen && os.Getenv("NO_COLOR") == ""}
}

// patience is how long work may take before it shows progress, and results before their turn.
const patience = 700 * time.Millisecond

// progress keeps one line on the terminal that says what is being worked on, and for how long.
// While it runs it is the command's standard error, so that messages do not land on that line.
type progress struct {
	mu     sync.Mutex
	cmd    *cobra.Command
	out    io.Writer
	text   string
	shown  bool
	ticker *time.Ticker // nil if there is no terminal, or after stop
	done   chan struct{}
}

func startProgress(cmd *cobra.Command, text string) *progress {
	p := &progress{cmd: cmd, out: cmd.ErrOrStderr(), text: text, done: make(chan struct{})}
	fd, screen := screenOf(p.out)
	if !screen {
		return p
	}
	cmd.SetErr(p)
	p.ticker = time.NewTicker(100 * time.Millisecond)
	go func(ticks <-chan time.Time, start time.Time) {
		for {
			select {
			case <-p.done:
				return
			case <-ticks:
				p.draw(fd, time.Since(start))
			}
		}
	}(p.ticker.C, time.Now())
	return p
}

func (p *progress) draw(fd int, elapsed time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if elapsed < patience || p.ticker == nil {
		return
	}
	line := []rune(fmt.Sprintf("%5.1fs  %s", elapsed.Seconds(), spell.Plain(p.text)))
	if width, _, err := term.GetSize(fd); err == nil && width > 0 && len(line) >= width {
		line = line[:width-1]
	}
	_, _ = io.WriteString(p.out, "\r"+string(line)+"\x1b[K") // progress is not worth an error
	p.shown = true
}

func (p *progress) show(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.text = text
}

// aside clears the line while write runs.
func (p *progress) aside(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown {
		_, _ = io.WriteString(p.out, "\r\x1b[K")
	}
	p.shown = false
	write()
}

func (p *progress) Write(b []byte) (n int, err error) {
	p.aside(func() { n, err = p.out.Write(b) })
	return n, err
}

func (p *progress) stop() {
	p.aside(func() {
		if p.ticker != nil {
			p.ticker.Stop()
			p.ticker = nil
			close(p.done)
			p.cmd.SetErr(p.out)
		}
	})
}

// table prints the results for one history. Quick ones wait, so as to appear in the order of the
// hierarchy; once the work is seen to be long, each is printed as soon as it is known.
type table struct {
	terminal *report.Terminal
	m        *model.History
	progress *progress

	mu           sync.Mutex
	timer        *time.Timer
	waiting      []*decide.Result
	live, closed bool
}

// start returns the function that takes each result.
func (t *table) start() func(*decide.Result) {
	t.timer = time.AfterFunc(patience, func() { t.flush(nil, true) })
	return func(r *decide.Result) { t.flush(r, false) }
}

func (t *table) flush(r *decide.Result, now bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if r != nil {
		t.waiting = append(t.waiting, r)
	}
	if t.closed || !t.live && !now {
		return
	}
	slices.SortFunc(t.waiting, func(a, b *decide.Result) int {
		return slices.Index(criterion.All(), a.Criterion) - slices.Index(criterion.All(), b.Criterion)
	})
	t.progress.aside(func() {
		if !t.live {
			t.terminal.Heading(t.m)
		}
		for _, r := range t.waiting {
			t.terminal.Result(t.m, r)
		}
	})
	t.live, t.waiting = true, nil
}

// finish prints what is waiting, if asked to, and nothing after that.
func (t *table) finish(flush bool) {
	if flush {
		t.flush(nil, true)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed = true; t.timer != nil {
		t.timer.Stop()
	}
}
