package replica

import "slices"

// Write is the message of both arrays of window streams. CCWindows leaves Stamp zero.
type Write[V any] struct {
	Stream int
	Value  V
	Stamp  Timestamp
}

// CCWindows is one replica of a causally consistent array of window streams: Fig. 4.
type CCWindows[V any] struct {
	k     int
	cells []V
	net   Broadcaster[Write[V]]
}

// NewCCWindows returns a replica of that many streams of size k, whose cells start as initial.
func NewCCWindows[V any](streams, k int, initial V, net Broadcaster[Write[V]]) *CCWindows[V] {
	return &CCWindows[V]{k: k, cells: slices.Repeat([]V{initial}, streams*k), net: net}
}

// Read returns the last k values of a stream, oldest first.
func (r *CCWindows[V]) Read(stream int) []V { return slices.Clone(r.cells[stream*r.k:][:r.k]) }

// Write adds a value to a stream.
func (r *CCWindows[V]) Write(stream int, v V) { r.net.Broadcast(Write[V]{Stream: stream, Value: v}) }

// Receive applies a write, in the order of arrival.
func (r *CCWindows[V]) Receive(w Write[V]) {
	window := r.cells[w.Stream*r.k:][:r.k]
	copy(window, window[1:])
	window[r.k-1] = w.Value
}

// CCvWindows is one replica of a causally convergent array of window streams: Fig. 5, with its
// insertion corrected to keep the k values with the greatest timestamps.
type CCvWindows[V any] struct {
	windows CCWindows[V]
	stamps  []Timestamp
	clock   Timestamp
}

// NewCCvWindows is NewCCWindows for the process with the given number, which no other may have.
func NewCCvWindows[V any](process, streams, k int, initial V, net Broadcaster[Write[V]]) *CCvWindows[V] {
	return &CCvWindows[V]{windows: *NewCCWindows(streams, k, initial, net), stamps: make([]Timestamp, streams*k), clock: Timestamp{Process: process}}
}

// Read returns the last k values of a stream, oldest first.
func (r *CCvWindows[V]) Read(stream int) []V { return r.windows.Read(stream) }

// Write adds a value to a stream.
func (r *CCvWindows[V]) Write(stream int, v V) {
	r.windows.net.Broadcast(Write[V]{stream, v, Timestamp{r.clock.Time + 1, r.clock.Process}})
}

// Receive applies a write, at its place in the order of timestamps.
func (r *CCvWindows[V]) Receive(w Write[V]) {
	r.clock.Time = max(r.clock.Time, w.Stamp.Time)
	k := r.windows.k
	window, stamps := r.windows.cells[w.Stream*k:][:k], r.stamps[w.Stream*k:][:k]
	for y := 0; y < k && stamps[y].before(w.Stamp); y++ {
		if y > 0 {
			window[y-1], stamps[y-1] = window[y], stamps[y]
		}
		window[y], stamps[y] = w.Value, w.Stamp
	}
}
