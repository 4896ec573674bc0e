package explorer

import (
	"sync"
	"sync/atomic"
)

// A memo remembers a function for several workers. Each value is computed once;
// a worker that wants it meanwhile waits. Each worker has its own map in front,
// so a hit takes no lock.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	shared map[K]*memoEntry[V]
	own    []map[K]V
	size   *atomic.Int64 // bytes, in all the memos of a search
}

type memoEntry[V any] struct {
	once  sync.Once
	value V
}

func (m *memo[K, V]) reset(workers int, size *atomic.Int64) {
	m.shared, m.own, m.size = map[K]*memoEntry[V]{}, make([]map[K]V, workers), size
}

func (m *memo[K, V]) get(worker int, key K, compute func() V) V {
	if v, ok := m.own[worker][key]; ok {
		return v
	}
	if m.own[worker] == nil {
		m.own[worker] = map[K]V{}
	}
	m.mu.Lock()
	e := m.shared[key]
	if e == nil {
		e = &memoEntry[V]{}
		m.shared[key] = e
	}
	m.mu.Unlock()
	e.once.Do(func() { e.value = compute() })
	m.own[worker][key] = e.value
	m.size.Add(128)
	return e.value
}
