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
	mu    sync.Mutex
	cmd   *cobra.Command
	out   io.Writer
	text  string
	shown bool
	// running is set on a terminal, until stop.
	running bool
}

func startProgress(cmd *cobra.Command, text string) *progress {
	p := &progress{cmd: cmd, out: cmd.ErrOrStderr(), text: text}
	if fd, screen := screenOf(p.out); screen {
		p.running = true
		cmd.SetErr(p)
		go func(start time.Time) {
			time.Sleep(patience)
			for p.draw(fd, time.Since(start)) {
				time.Sleep(100 * time.Millisecond)
			}
		}(time.Now())
	}
	return p
}

// draw reports whether to go on.
func (p *progress) draw(fd int, elapsed time.Duration) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.running {
		return false
	}
	line := []rune(fmt.Sprintf("%5.1fs  %s", elapsed.Seconds(), spell.Plain(p.text)))
	if width, _, err := term.GetSize(fd); err == nil && width > 0 && len(line) >= width {
		line = line[:width-1]
	}
	_, _ = io.WriteString(p.out, "\r"+string(line)+"\x1b[K") // progress is not worth an error
	p.shown = true
	return true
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
		if p.running {
			p.running = false
			p.cmd.SetErr(p.out)
		}
	})
}
