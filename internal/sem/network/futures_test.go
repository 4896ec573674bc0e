package network

import (
	"math/rand/v2"
	"testing"
)

func TestFuturesAreTheSlotsOfWhatCanBeReached(t *testing.T) {
	const nodes, slots = 60, 3*pageBits + 7
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		next := make([][]int32, nodes)
		used := make([][]int32, nodes)
		for node := range nodes {
			for range random.IntN(3) {
				next[node] = append(next[node], random.Int32N(nodes))
				used[node] = append(used[node], random.Int32N(slots))
			}
		}
		sets := futures(nodes, slots, func(node int) []int32 { return next[node] }, func(node int, use func(int32)) {
			for _, slot := range used[node] {
				use(slot)
			}
		})

		for start := range int32(nodes) {
			want := map[int32]bool{}
			visited := map[int32]bool{}
			var visit func(node int32)
			visit = func(node int32) {
				if visited[node] {
					return
				}
				visited[node] = true
				for i, after := range next[node] {
					want[used[node][i]] = true
					visit(after)
				}
			}
			visit(start)
			for slot := range int32(slots + pageBits) {
				if got := sets[start].has(slot); got != want[slot] {
					t.Fatalf("node %d has slot %d: %t, want %t", start, slot, got, want[slot])
				}
			}
		}
	}
}
