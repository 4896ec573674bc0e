package explorer

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

// The limits that can stop a search.
var (
	ErrStates  = errors.New("the state limit was reached")
	ErrMemory  = errors.New("the memory limit was reached")
	ErrTimeout = errors.New("the time limit was reached")
)

// Limits bound the searches on one Meter. A zero field means no limit.
type Limits struct {
	Workers int    // 0 means one for each core
	States  uint64 // for each search
	Memory  uint64 // bytes of heap, in the whole program
	Timeout time.Duration
	// Progress is called about a hundred times a second with the states of the
	// current search. The search waits for it, and that time is not counted.
	Progress func(states uint64)
}

const pollEvery = 10 * time.Millisecond

// A Meter stops searches at their limits. Once stopped it stays so. Its searches
// share their workers, so they must not run at the same time.
type Meter struct {
	*watch
	maxStates uint64
	maxParts  int // of ExploreEither's attempts
	full      atomic.Bool
}

// A watch is what the meters of one subject share. A timer raises a flag, and
// whoever sees it looks at the clock and the heap, so the common check is two loads.
type watch struct {
	ctx    context.Context
	limits Limits
	crew   *crew
	alert  atomic.Bool // a poll is due, or err is set
	states atomic.Uint64

	mu       sync.Mutex
	deadline time.Time
	timer    *time.Timer
	err      error
}

// NewMeter returns a Meter that also stops when ctx is done.
func NewMeter(ctx context.Context, limits Limits) *Meter {
	if limits.Workers <= 0 {
		limits.Workers = runtime.GOMAXPROCS(0)
	}
	w := &watch{ctx: ctx, limits: limits, crew: newCrew(limits.Workers), deadline: time.Now().Add(limits.Timeout), err: ctx.Err()}
	w.alert.Store(w.err != nil)
	first := pollEvery
	if limits.Timeout > 0 {
		first = min(first, limits.Timeout)
	}
	w.timer = time.AfterFunc(first, func() { w.alert.Store(true) })
	return &Meter{watch: w, maxStates: limits.States}
}

// Search returns a Meter for one search, which shares the time and memory of m
// but counts states afresh. If states is not 0, it is a further limit.
func (m *Meter) Search(states uint64) *Meter {
	if states == 0 || m.limits.States != 0 && m.limits.States < states {
		states = m.limits.States
	}
	return &Meter{watch: m.watch, maxStates: states}
}

// Count tells the Meter how many states its search has.
func (m *Meter) Count(states uint64) {
	m.states.Store(states)
	m.Allow(states)
}

// Allow is Count for a side search, whose states are limited but not shown as progress.
func (m *Meter) Allow(states uint64) {
	if m.maxStates != 0 && states > m.maxStates {
		m.full.Store(true)
	}
}

// Stopped reports whether the search must end. It is cheap enough for inner loops.
func (m *Meter) Stopped() bool { return m.full.Load() || m.alert.Load() && m.poll() != nil }

// Err returns why the Meter has stopped: one of the errors above or the
// context's. It is nil unless Stopped has been true or the states have run out.
func (m *Meter) Err() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.err == nil && m.full.Load() {
		return ErrStates
	}
	return m.err
}

func (w *watch) poll() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil || !w.alert.Load() {
		return w.err
	}
	if w.limits.Progress != nil {
		start := time.Now()
		w.limits.Progress(w.states.Load())
		w.deadline = w.deadline.Add(time.Since(start))
	}
	switch {
	case w.ctx.Err() != nil:
		w.err = w.ctx.Err()
	case w.limits.Timeout > 0 && time.Now().After(w.deadline):
		w.err = ErrTimeout
	case w.limits.Memory > 0 && outOfMemory(w.limits.Memory):
		w.err = ErrMemory
	default:
		w.alert.Store(false)
		w.timer.Reset(pollEvery)
	}
	return w.err
}

// outOfMemory leaves a fifth of the limit for garbage and for the next table
// that doubles. With less, the collector would run without pause.
func outOfMemory(limit uint64) bool {
	over := func() bool {
		samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(samples)
		return samples[0].Value.Uint64() > limit/5*4 || samples[1].Value.Uint64() > limit
	}
	if !over() {
		return false
	}
	runtime.GC() // the figures may include an earlier search
	return over()
}
