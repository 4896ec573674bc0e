package interp

import (
	"math"

	"gamut/internal/expr"
)

// A solver finds inputs at which arithmetic meets a constant, by undoing one
// operation after another. It only proposes values, so a wrong one does no harm.
type solver struct {
	flow  *flow
	found []int64
	tried map[attempt]bool
}

type attempt struct {
	e      *expr.Expr
	target int64
}

const (
	// maxLets is how many variables are followed back. A counter leads back to
	// itself, and would propose values without end.
	maxLets = 4
	// maxAttempts keeps the derived domain, and the time to derive it, small.
	maxAttempts = 20_000
)

func (s *solver) solveAll() {
	s.tried = map[attempt]bool{}
	// The classes are found through the code, since the order of a map would
	// decide what is left out at maxAttempts.
	for _, c := range s.flow.comparisons {
		if c = c.find(); !c.solved {
			c.solved = true
			for _, target := range c.landmarks() {
				for _, e := range c.computed {
					s.solve(e, target, maxLets)
				}
			}
		}
	}
	for _, e := range s.flow.divisors {
		s.solve(e, 0, maxLets)
	}
}

// solve proposes inputs near those that make e equal target.
func (s *solver) solve(e *expr.Expr, target int64, lets int) {
	if e.Sort.Kind != expr.Int || e.Wraps || s.tried[attempt{e, target}] || len(s.tried) > maxAttempts {
		return
	}
	s.tried[attempt{e, target}] = true
	switch e.Op {
	case expr.Load:
		s.solveClass(s.flow.class(e.Var), target, lets)
	case expr.Call:
		s.solveClass(s.flow.class(e.Fn), target, lets)
	case expr.Neg:
		s.solve(e.Args[0], -target, lets)
	case expr.Cond, expr.Pick, expr.Bind:
		for _, arg := range e.Args[1:] {
			s.solve(arg, target, lets)
		}
	case expr.Add, expr.Sub, expr.Mul, expr.Div, expr.Rem:
		a, b := e.Args[0], e.Args[1]
		for _, known := range s.constantsOf(b) {
			s.solve(a, undo(e.Op, target, known, true), lets)
		}
		for _, known := range s.constantsOf(a) {
			s.solve(b, undo(e.Op, target, known, false), lets)
		}
		if e.Op == expr.Mul && a.Op == expr.Load && a.Var == b.Var && target > 0 {
			root := int64(math.Sqrt(float64(target)))
			s.solve(a, root, lets)
			s.solve(a, -root, lets)
		}
	}
}

func (s *solver) solveClass(c *class, target int64, lets int) {
	if c.sources > 0 {
		s.found = expr.Around(s.found, target, 1)
	}
	for i := 0; lets > 0 && i < len(c.computed); i++ {
		s.solve(c.computed[i], target, lets-1)
	}
}

// constantsOf returns the constants that an operand is, or starts from.
func (s *solver) constantsOf(e *expr.Expr) []int64 {
	switch e.Op {
	case expr.Const:
		return []int64{e.Value}
	case expr.Load:
		if c := s.flow.class(e.Var); c.sources == 0 {
			return c.constants[:min(len(c.constants), 4)]
		}
	}
	return nil
}

// undo returns about the x for which x op known, or else known op x, is target.
func undo(op expr.Op, target, known int64, first bool) int64 {
	inverse, a, b := expr.Sub, target, known
	switch {
	case op == expr.Sub && first:
		inverse = expr.Add
	case op == expr.Sub || op == expr.Rem && !first:
		a, b = known, target
	case op == expr.Mul:
		inverse = expr.Div
	case op == expr.Div && first:
		inverse = expr.Mul
	case op == expr.Div:
		inverse, a, b = expr.Div, known, target
	case op == expr.Rem:
		return target
	}
	x, _ := expr.Apply(inverse, a, b)
	return x
}
