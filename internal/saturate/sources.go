package saturate

import (
	"context"
	"slices"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/model"
	"github.com/ccverify/ccverify/internal/order"
)

// sources says which writes each read returns.
type sources struct {
	m     *model.History
	lists [][]id     // by key, the sources of all its reads
	spans [][2]int32 // by read, its part of that list
	reads [][]id     // by key
	// impossible is a read whose output no order of the writes can give, or None.
	impossible id
}

// of returns the writes that r returns, oldest first.
func (s *sources) of(r id) []id {
	if span := s.spans[r]; span[0] < span[1] {
		return s.lists[s.m.Events[r].Key][span[0]:span[1]]
	}
	return nil
}

// whole reports whether r returns every write of its object that it has seen.
func (s *sources) whole(r id) bool { return s.m.Builtin.K == 0 || len(s.of(r)) < s.m.Builtin.K }

// ordered returns the writes that r returns, if it shows their order.
func (s *sources) ordered(r id) []id {
	if s.m.Builtin.Family == builtin.Set {
		return nil
	}
	return s.of(r)
}

func findSources(ctx context.Context, m *model.History) (*sources, error) {
	t := m.Builtin
	if t.K == 0 && t.Family != builtin.Log && t.Family != builtin.Set {
		return nil, ErrUnfit
	}
	for e := range m.Len() {
		ev := &m.Events[e]
		if op := m.Op(e); ev.Shown && op != "r" || ev.Update && (op == "cas" || op == "remove" || t.K > 0 && ev.Args[0] == t.Init) {
			return nil, ErrUnfit
		}
	}
	writes := order.GroupByKey(m, m.Updates())
	s := &sources{m: m, lists: make([][]id, len(m.Keys)), spans: make([][2]int32, m.Len()), reads: order.GroupByKey(m, m.Outputs())}
	impossible := slices.Repeat([]id{m.Len()}, len(m.Keys)+1)
	err := order.InParallel(ctx, len(m.Keys), int(m.Len()), func() func(int) error {
		return func(key int) error {
			writer := make(map[adt.Value]int32, len(writes[key]))
			for i, w := range writes[key] {
				if writer[m.Events[w].Args[0]] = int32(i); len(writer) <= i {
					return ErrUnfit
				}
			}
			list, listedBy := make([]id, 0, len(s.reads[key])), make([]id, len(writes[key]))
			var one [1]adt.Value
			for _, r := range s.reads[key] {
				values, ok := valuesOf(m, r, &one)
				s.spans[r][0] = int32(len(list))
				for _, v := range values {
					i, written := writer[v]
					if ok = ok && written && listedBy[i] != r+1; ok {
						list, listedBy[i] = append(list, writes[key][i]), r+1
					}
				}
				if s.spans[r][1] = int32(len(list)); !ok {
					impossible[key] = min(impossible[key], r)
				}
				if len(values) > 100 && ctx.Err() != nil {
					return context.Cause(ctx)
				}
			}
			s.lists[key] = list
			return nil
		}
	})
	if s.impossible = slices.Min(impossible); s.impossible == m.Len() {
		s.impossible = model.None
	}
	return s, err
}

// valuesOf returns the written values in a read's output, or false if it has not the type's form.
func valuesOf(m *model.History, r id, room *[1]adt.Value) ([]adt.Value, bool) {
	t, values, ok := m.Builtin, room[:], true
	if room[0] = m.Events[r].Out; t.Family != builtin.Memory {
		values, ok = room[0].Items()
	}
	ok = ok && (t.K == 0 || len(values) == t.K)
	for t.K > 0 && len(values) > 0 && values[0] == t.Init {
		values = values[1:]
	}
	return values, ok
}
