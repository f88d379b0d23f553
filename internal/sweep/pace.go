package sweep

// band is a guess: an event sees all that is over back earlier, and nothing over ahead later.
type band struct{ back, ahead int32 }

// pace adapts the guess and the window to the history. A failure widens the band and goes back
// further; a run of successes narrows it again.
type pace struct {
	back    int32
	trusted bool
	least   int32 // the narrowest band, and half the shortest step
	slack   int32 // in quarters of back, how far ahead an event may see

	failures int // at the present obstacle
	obstacle int // the end of the window that failed
	streak   int
	caution  int // the successes needed before narrowing
}

func (s *sweeper) firstPace() *pace {
	p := &pace{least: 8, trusted: s.trusted, caution: 4}
	if s.Tiny {
		p.least = 1
	}
	if p.back = p.least; !s.trusted {
		p.slack = 4
	}
	return p
}

func (p *pace) band() band { return band{p.back, p.back * p.slack / 4} }

// step is how many events a window decides for good.
func (p *pace) step() int { return 2*int(p.least) + int(p.back) }

// length is how many events a window takes. Those past the step only keep it from a choice that
// leads straight to a dead end; and after a failure it reaches past the obstacle.
func (p *pace) length(from int) int {
	length := p.step() + int(p.back+p.band().ahead)
	if p.failures > 0 {
		length = max(length, p.obstacle-from)
	}
	return length
}

// fail returns the point to go back to.
func (p *pace) fail(at, end int) int {
	if p.failures == 0 && p.streak < 2 {
		p.caution = min(2*p.caution, 64)
	}
	p.failures, p.obstacle, p.streak = p.failures+1, max(p.obstacle, end), 0
	p.back = min(p.back+(p.back+1)/2, 1<<26)
	if p.failures > 3 {
		p.slack = min(p.slack+1, 4)
	}
	return at - p.failures*int(p.back)/2
}

func (p *pace) succeed(at int) {
	if at < p.obstacle-int(p.back) {
		return
	}
	if p.failures, p.streak = 0, p.streak+1; p.streak < p.caution {
		return
	}
	if p.streak = 0; p.trusted && p.slack > 0 {
		p.slack--
	} else {
		p.back = max(p.least, p.back*3/4)
	}
}
