package explorer

// ExploreEither explores a Graph that reduces. Where much depends on the order of
// steps, reduction gains less than rows do, and nothing tells that beforehand. So
// each time the graph has grown fourfold, from a million states on, it gives
// rows, a call of ExploreRows, about as much work as it has had itself, and returns whichever
// finishes first. The two agree on all but the number of states and the choice of trace.
func ExploreEither(g *Graph, rows func(*Meter) Result, until Until) Result {
	const bytesPerState = 1000 // of the graph and of the attempt beside it
	m := g.meter
	for patience := uint64(1_000_000); ; patience *= 4 {
		paused := false
		g.Explore(func(func(Goal) bool) bool {
			paused = !until.done(g.sightings) && g.States() > patience
			return paused || until.done(g.sightings)
		})
		if !paused || m.Stopped() {
			return g
		}
		if m.limits.Memory == 0 || m.limits.Memory > bytesPerState*patience {
			attempt := &Meter{watch: m.watch, maxStates: m.maxStates, maxParts: int(patience / 2)}
			if result := rows(attempt); attempt.Err() == nil {
				return result
			}
		}
	}
}

// allowParts stops an attempt whose halves have too many parts.
func (s *sweep) allowParts() {
	if m := s.meter; m.maxParts != 0 && s.left.table.Len()+s.right.table.Len() > m.maxParts {
		m.full.Store(true)
	}
}
