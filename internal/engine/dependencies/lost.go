package dependencies

import (
	"slices"

	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/proofs"
)

// lostUpdate refutes an exclusive level by two transactions that read one version of a key and both
// update it, or returns nil. The repair would meet some cycle too, but seldom one as plain.
func (s *search) lostUpdate() []proofs.Step {
	if !s.exclusive || s.repeats != nil {
		return nil
	}
	type version struct{ key, lastWriter int32 }
	updater := map[version]*read{}
	for i := range s.reads {
		r := &s.reads[i]
		if _, updates := slices.BinarySearch(s.txns[r.txn].writes, r.key); !updates {
			continue
		}
		v := version{r.key, -1}
		if len(r.sources) > 0 {
			v.lastWriter = r.sources[len(r.sources)-1]
		}
		other := updater[v]
		if other != nil && other.txn != r.txn && !slices.Contains(r.sources, other.txn) && !slices.Contains(other.sources, r.txn) {
			steps := s.appendMiss(nil, other, r)
			first := len(steps) - 1
			steps = s.appendMiss(steps, r, other)
			return append(steps, proofs.Step{Rule: proofs.Cycle, From: model.None, To: model.None, Read: model.None, Because: []int{first, len(steps) - 1}})
		}
		updater[v] = r
	}
	return nil
}

// appendMiss adds the steps by which r has not seen the transaction of another read of the same version.
func (s *search) appendMiss(steps []proofs.Step, r, other *read) []proofs.Step {
	miss := proofs.Step{Rule: proofs.Unseen, From: s.txns[r.txn].first, To: s.txns[other.txn].first, Read: r.call}
	if !r.whole {
		miss.Because = []int{len(steps)}
		steps = append(steps, proofs.Step{Rule: proofs.ReadFrom, From: s.txns[r.sources[0]].first, To: miss.To, Read: other.call})
	}
	return append(steps, miss)
}
