package explorer

import (
	"maps"
	"slices"

	"gamut/statespace"
)

// rowSearch is the Result of ExploreRows.
type rowSearch struct {
	sightings
	sides   [2]*side
	pool    statespace.Pool
	visited []row
	states  uint64
}

// ExploreRows visits every state of a system that has two halves, or stops when
// until says so. newHalf is called with 0 for the left half and 1 for the right.
//
// Each left part has a row: the Set of right parts seen with it. The cost grows
// with the parts and the distinct rows, so it is best when the halves are of
// similar size and few steps involve both.
func ExploreRows(m *Meter, start [2][]byte, newHalf func(side int) Half, until Until) Result {
	r := &rowSearch{sightings: sightings{}}
	for i := range r.sides {
		r.sides[i] = newSide(m.limits.Workers, start[i], func() Half { return newHalf(i) })
	}
	type tally struct {
		states uint64
		marks  []Marks
		_      [64]byte
	}
	tallies := make([]tally, m.limits.Workers)
	s := r.begin(m)
	for s.turn() && !until.done(r.sightings) {
		s.round(func(worker int, fresh row) {
			t := &tallies[worker]
			t.states += uint64(fresh.rights.Len())
			m.Allow(r.states + t.states)
			s.allowParts()
			r.sight(s, worker, fresh, func(marks Marks) {
				if !slices.Contains(t.marks, marks) {
					t.marks = append(t.marks, marks)
				}
			})
		})
		s.allowParts()
		states := r.states
		for i := range tallies {
			states, tallies[i].states = states+tallies[i].states, 0
		}
		// A round that is cut short does not count: a state may only seem stuck.
		if m.Count(states); m.Stopped() {
			break
		}
		r.states = states
		for _, t := range tallies {
			for _, marks := range t.marks {
				r.sightings[marks] = true
			}
		}
	}
	r.visited = s.rows()
	return r
}

// begin returns a forward sweep with the first state in its inbox.
func (r *rowSearch) begin(m *Meter) *sweep {
	s := newSweep(m, r.sides, &r.pool)
	s.send(0, 0, r.pool.Of(0), true)
	return s
}

// States implements Result.
func (r *rowSearch) States() uint64 { return r.states }

// sight calls see with the marks of the states of a row.
func (r *rowSearch) sight(s *sweep, worker int, states row, see func(Marks)) {
	left, o := s.left.part(worker, states.left), s.outlook(worker, states.rights)
	for _, marks := range o.marks {
		see(left.marks | marks)
	}
	for i := 0; len(left.local) == 0 && i < len(o.idle); i++ {
		see(r.marks(worker, state{states.left, o.idle[i]}))
	}
}

// A state is a left and a right part.
type state [2]uint32

func (r *rowSearch) marks(worker int, st state) Marks {
	marks := r.sides[0].part(worker, st[0]).marks | r.sides[1].part(worker, st[1]).marks
	if r.steps(worker, st, func(Label, state) bool { return false }) {
		marks |= Stuck
	}
	return marks
}

// steps calls take with the steps of one state in a fixed order, and reports
// whether it came to the end without take returning false.
func (r *rowSearch) steps(worker int, st state, take func(Label, state) bool) bool {
	for i, s := range r.sides {
		p, next := s.part(worker, st[i]), st
		for _, e := range p.local {
			if next[i] = e.To; !take(e.Label, next) {
				return false
			}
		}
		for _, e := range p.offers {
			for _, answer := range r.sides[1-i].answer(worker, st[1-i], e.Label) {
				if next[i], next[1-i] = e.To, answer; !take(e.Label, next) {
					return false
				}
			}
		}
	}
	return true
}

// matching returns the states of a row that meet a goal.
func (r *rowSearch) matching(s *sweep, worker int, states row, goal Goal) set {
	possible := false
	r.sight(s, worker, states, func(marks Marks) { possible = possible || goal.matches(marks) })
	if !possible {
		return nil
	}
	return r.pool.Of(slices.DeleteFunc(slices.Collect(states.rights.All()), func(right uint32) bool {
		return !goal.matches(r.marks(worker, state{states.left, right}))
	})...)
}

// Trace implements Result.
func (r *rowSearch) Trace(m *Meter, goal Goal) []Move {
	return r.trace(m, func(s *sweep, worker int, states row) set { return r.matching(s, worker, states, goal) })
}

// trace searches again, a step at a time, and keeps each level as rows, which
// takes a few bytes a state and no parents. Going back, it cuts the levels down
// to the states that lead to the goal. Going forward, it takes the first step
// that stays among them, so the numbering of the parts has no say.
func (r *rowSearch) trace(m *Meter, goal func(s *sweep, worker int, states row) set) []Move {
	s := r.begin(m)
	s.stepwise = true
	var levels [][]row
	cone := map[uint32]set{}
	for len(cone) == 0 && s.turn() {
		level, found := make([][]row, len(s.workers)), make([][]row, len(s.workers))
		s.round(func(worker int, fresh row) {
			level[worker] = append(level[worker], fresh)
			if rights := goal(s, worker, fresh); rights != nil {
				found[worker] = append(found[worker], row{fresh.left, rights})
			}
		})
		levels = append(levels, slices.Concat(level...))
		for _, hit := range slices.Concat(found...) {
			cone[hit.left] = hit.rights
		}
	}
	if m.Stopped() || len(cone) == 0 {
		return nil
	}

	back := newSweep(m, reverse(m, r.sides), &r.pool)
	back.stepwise = true
	cones := []map[uint32]set{cone}
	for i := len(levels) - 2; i > 0 && !m.Stopped(); i-- {
		for left, rights := range cone {
			back.spread(0, row{left, rights})
		}
		back.turn()
		cone = map[uint32]set{}
		for _, states := range levels[i] {
			cone[states.left] = r.pool.Intersection(back.cells.At(states.left).inbox[back.parity].Load(), states.rights)
		}
		for _, left := range back.active {
			back.cells.At(left).inbox[back.parity].Store(nil)
		}
		maps.DeleteFunc(cone, func(_ uint32, rights set) bool { return rights == nil })
		cones, levels[i] = append(cones, cone), nil
	}

	var moves []Move
	at := state{}
	for i := len(cones) - 1; i >= 0 && len(levels) > 1; i-- {
		r.steps(0, at, func(label Label, next state) bool {
			if !cones[i][next[0]].Contains(next[1]) {
				return true
			}
			at = next
			moves = append(moves, Move{label, [][]byte{r.sides[0].table.Key(at[0]), r.sides[1].table.Key(at[1])}})
			return false
		})
	}
	return moves
}
