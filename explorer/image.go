package explorer

import "slices"

// This file has what a sweep computes from a Set of right parts, and remembers.

type absorption struct {
	inbox, states set
	saturate      bool
}

type absorbed struct {
	fresh  set // what was new
	states set // the cell's next content
	later  set // successors of fresh that are left for the next round
}

// maxDepth ends a fixed point early, so that a right half that counts for ever
// does not keep the search from its limits, or from a failure elsewhere.
const maxDepth = 256

// absorb takes an inbox into a cell.
func (s *sweep) absorb(worker int, in absorption) (a absorbed) {
	sift, apply := s.pool.Difference, s.pool.Union
	if s.inside {
		sift, apply = s.pool.Intersection, s.pool.Difference
	}
	if a.fresh = sift(in.inbox, in.states); in.saturate && a.fresh != nil {
		a.fresh, a.later = s.saturate(worker, a.fresh, in.states)
	}
	a.states = apply(in.states, a.fresh)
	return a
}

// saturate adds to fresh what the right half alone can reach from it through new states.
func (s *sweep) saturate(worker int, fresh, states set) (all, later set) {
	w := &s.workers[worker]
	queue := slices.AppendSeq(w.queue[:0], fresh.All())
	for _, id := range queue {
		w.builder.Add(id)
	}
	done := 0
	for depth := 0; depth < maxDepth && done < len(queue) && !s.meter.Stopped(); depth++ {
		level := queue[done:]
		s.prepare(worker, level, func(worker int, id uint32) { s.right.part(worker, id) })
		for end := len(queue); done < end && !s.meter.Stopped(); done++ {
			for _, e := range s.right.part(worker, queue[done]).local {
				if !w.builder.Has(e.To) && states.Contains(e.To) == s.inside {
					w.builder.Add(e.To)
					queue = append(queue, e.To)
				}
			}
			s.meter.Allow(uint64(len(queue)))
			s.allowParts()
		}
	}
	w.queue, later = queue, s.pool.Of(queue[done:]...)
	return s.pool.Difference(w.builder.Build(s.pool), later), later
}

// prepare lets the other workers share in asking the system about some parts.
// The answers are remembered, so the loop that needs them only looks them up.
func (s *sweep) prepare(worker int, ids []uint32, ask func(worker int, id uint32)) {
	if s.meter.crew.size > 1 && s.right.newHalf != nil {
		s.meter.crew.within(worker, len(ids), func(worker, i int) {
			if !s.meter.Stopped() {
				ask(worker, ids[i])
			}
		})
	}
}

type imageKey struct {
	rights set
	offer  Label
}

// answers returns what some right parts become on an offer of the left half.
func (s *sweep) answers(worker int, rights set, offer Label) set {
	return s.images.get(worker, imageKey{rights, offer}, func() set {
		w := &s.workers[worker]
		builder := &w.builder
		w.queue = slices.AppendSeq(w.queue[:0], rights.All())
		s.prepare(worker, w.queue, func(worker int, id uint32) { s.right.answer(worker, id, offer) })
		for _, id := range w.queue {
			if s.meter.Stopped() {
				break
			}
			for _, to := range s.right.answer(worker, id, offer) {
				builder.Add(to)
			}
		}
		return builder.Build(s.pool)
	})
}

// An outlook is what some right parts can do, whatever the left part is.
type outlook struct {
	offers []offered
	local  set      // where their own steps lead; only in a stepwise sweep
	marks  []Marks  // each distinct value
	idle   []uint32 // the parts with no step of their own
}

type offered struct {
	label  Label
	rights set
}

func (s *sweep) outlook(worker int, rights set) *outlook {
	return s.outlooks.get(worker, rights, func() *outlook {
		o, builder := &outlook{}, &s.workers[worker].builder
		var targets [][]uint32
		index := map[Label]int{}
		for id := range rights.All() {
			if s.meter.Stopped() {
				break
			}
			p := s.right.part(worker, id)
			if !slices.Contains(o.marks, p.marks) {
				o.marks = append(o.marks, p.marks)
			}
			if len(p.local) == 0 {
				o.idle = append(o.idle, id)
			}
			for i := 0; s.stepwise && i < len(p.local); i++ {
				builder.Add(p.local[i].To)
			}
			for _, e := range p.offers {
				i, ok := index[e.Label]
				if !ok {
					i, index[e.Label] = len(targets), len(targets)
					o.offers, targets = append(o.offers, offered{label: e.Label}), append(targets, nil)
				}
				targets[i] = append(targets[i], e.To)
			}
		}
		o.local = builder.Build(s.pool)
		for i, list := range targets {
			for _, to := range list {
				builder.Add(to)
			}
			o.offers[i].rights = builder.Build(s.pool)
		}
		s.memoSize.Add(int64(4 * len(o.idle)))
		return o
	})
}
