package replica_test

import (
	"fmt"

	"github.com/ccverify/ccverify/replica"
)

// link is causal broadcast between two replicas. It holds messages until they are flushed.
type link struct {
	own, other *replica.CCvWindows[int]
	held       []replica.Write[int]
}

func (l *link) Broadcast(w replica.Write[int]) {
	l.own.Receive(w)
	l.held = append(l.held, w)
}

func (l *link) flush() {
	for _, w := range l.held {
		l.other.Receive(w)
	}
	l.held = nil
}

// Two replicas give the history of Fig. 3a, and converge.
func ExampleCCvWindows() {
	var fromA, fromB link
	a, b := replica.NewCCvWindows(0, 1, 2, 0, &fromA), replica.NewCCvWindows(1, 1, 2, 0, &fromB)
	fromA, fromB = link{own: a, other: b}, link{own: b, other: a}

	a.Write(0, 1)
	b.Write(0, 2)
	fmt.Println(a.Read(0), b.Read(0))
	fromA.flush()
	fromB.flush()
	fmt.Println(a.Read(0), b.Read(0))
	// Output:
	// [0 1] [0 2]
	// [1 2] [1 2]
}
