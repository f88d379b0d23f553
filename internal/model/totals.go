package model

// Total is what a transaction that reads each object once, and does no more, finds in all.
type Total struct {
	Read ID
	Sum  int64
}

// mostInOne keeps a sum over all objects within 64 bits.
const mostInOne = 1 << 36

// Totals lists those of a type that sums, and reports whether every transaction leaves the total as it was.
func (m *History) Totals() (totals []Total, balanced bool) {
	balanced = m.Builtin.Sums()
	readBy := make([]ID, len(m.Keys)) // one more than the last transaction that read each
	for first := ID(0); first < m.Len() && m.Builtin.Sums(); first = m.Last(first) + 1 {
		var net, sum int64
		whole := m.Source.View(int(m.Events[first].Source)).Calls() == len(m.Keys) && int(m.Last(first)-first)+1 == len(m.Keys)
		for e := first; e <= m.Last(first); e++ {
			ev := &m.Events[e]
			n, isNumber := ev.Out().Int()
			whole = whole && ev.Shown && !ev.Update && isNumber && -mostInOne < n && n < mostInOne && readBy[ev.Key] != first+1
			sum, readBy[ev.Key] = sum+n, first+1
			if ev.Update {
				amount, small := m.Builtin.Rises(m.Input(e))
				net, balanced = net+amount, balanced && small
			}
		}
		if balanced = balanced && net == 0; whole {
			totals = append(totals, Total{first, sum})
		}
	}
	return totals, balanced
}

// OpeningTotal returns the sum of what the objects start with, if that is known.
func (m *History) OpeningTotal() (sum int64, known bool) {
	for _, key := range m.Keys {
		n, isNumber := m.Builtin.Opened(m.Type.Initial(), key).Int()
		if !isNumber || n <= -mostInOne || n >= mostInOne {
			return 0, false
		}
		sum += n
	}
	return sum, true
}
