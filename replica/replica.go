// Package replica implements the paper's two wait-free algorithms over causal broadcast: Fig. 4,
// which gives causal consistency, and Fig. 5, which gives causal convergence.
//
// Each comes as the paper's array of window streams, in constant space, and in a general form for
// any data type. A replica is not safe for concurrent use.
package replica

// Broadcaster is reliable causal broadcast. Broadcast must hand the message to the Receive method
// of the sender's own replica before it returns, and to that of every other replica eventually:
// once, and after every message that the sender had received.
type Broadcaster[M any] interface {
	Broadcast(message M)
}

// Timestamp is a Lamport time, with the number of the process to break ties.
type Timestamp struct {
	Time    uint64
	Process int
}

func (t Timestamp) before(u Timestamp) bool {
	return t.Time < u.Time || t.Time == u.Time && t.Process < u.Process
}
