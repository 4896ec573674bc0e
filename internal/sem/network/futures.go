package network

import (
	"slices"

	"gamut/internal/base/digraph"
)

// A bitset is a set of slots, in pages that never change, so that sets can share them.
// A long protocol has about as many sets as slots, each little more than the next.
type bitset []*bitPage

// A bitPage is nil if it would be empty.
type bitPage [pageBits / 64]uint64

const pageBits = 512

func (b bitset) has(slot int32) bool {
	i := uint32(slot)
	if int(i/pageBits) >= len(b) {
		return false
	}
	page := b[i/pageBits]
	return page != nil && page[i%pageBits/64]&(1<<(i%64)) != 0
}

func (b bitset) add(slot int32) {
	if b.has(slot) {
		return
	}
	var page bitPage
	if old := b[slot/pageBits]; old != nil {
		page = *old
	}
	page[slot%pageBits/64] |= 1 << (slot % 64)
	b[slot/pageBits] = &page
}

func (b bitset) addAll(other bitset) {
	for i, page := range other {
		switch {
		case b[i] == nil:
			b[i] = page
		case page != nil && page != b[i]:
			b[i] = unionOf(b[i], page)
		}
	}
}

// unionOf returns one of two pages if it holds the other.
func unionOf(a, b *bitPage) *bitPage {
	union := *a
	for i, word := range b {
		union[i] |= word
	}
	switch union {
	case *a:
		return a
	case *b:
		return b
	}
	return new(union)
}

// futures returns for each node of an actor's graph the slots that are used at it
// or after it. Nodes with equal sets mostly share them.
func futures[N ~int32](nodes, slots int, next func(node int) []N, uses func(node int, slot func(int32))) []bitset {
	sets := make([]bitset, nodes)
	scratch := make(bitset, (slots+pageBits-1)/pageBits)
	add := scratch.add
	successor := func(node, i int) (int, bool) {
		if after := next(node); i < len(after) {
			return int(after[i]), true
		}
		return 0, false
	}
	digraph.Components(nodes, successor, func(component []int32) bool {
		clear(scratch)
		var same bitset
		for _, node := range component {
			for _, after := range next(int(node)) {
				scratch.addAll(sets[after])
				same = sets[after]
			}
			uses(int(node), add)
		}
		if !slices.Equal(same, scratch) {
			same = slices.Clone(scratch)
		}
		for _, node := range component {
			sets[node] = same
		}
		return true
	})
	return sets
}
