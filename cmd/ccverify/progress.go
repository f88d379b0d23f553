package main

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ccverify/ccverify/internal/spell"
)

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
