package graph

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestComponentsAreMutualReachability(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "n")
		edges := rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), 0, 3), n, n).Draw(t, "edges")
		g := Graph{N: n, Next: func(v int32) []int32 { return edges[v] }}
		c := g.Components()
		for v := range int32(n) {
			if c.Members(int(c.Of[v]))[c.Index[v]] != v {
				t.Fatalf("vertex %d is not at its place", v)
			}
			for w := range int32(n) {
				there, back := slices.Contains(g.Reachable(v), w), slices.Contains(g.Reachable(w), v)
				if (there && back) != (c.Of[v] == c.Of[w]) || there && c.Of[w] > c.Of[v] {
					t.Fatalf("vertices %d and %d are in components %d and %d", v, w, c.Of[v], c.Of[w])
				}
			}
		}
	})
}
