// Package graph finds what the vertices of a directed graph depend on.
package graph

import "slices"

// Graph has the vertices 0..N-1.
type Graph struct {
	N    int
	Next func(v int32) []int32
}

// Collect returns the graph in which each vertex has the successors that next appends.
func Collect(n int, next func(v int32, to []int32) []int32) Graph {
	first, to := make([]int32, n+1), []int32(nil)
	for v := range int32(n) {
		to = next(v, to)
		first[v+1] = int32(len(to))
	}
	return fromLists(first, to)
}

func fromLists(first, to []int32) Graph {
	return Graph{N: len(first) - 1, Next: func(v int32) []int32 { return to[first[v]:first[v+1]] }}
}

// Reversed returns the graph with every edge turned round. Each vertex's successors ascend.
func (g Graph) Reversed() Graph {
	first := make([]int32, g.N+2)
	for v := range int32(g.N) {
		for _, w := range g.Next(v) {
			first[w+2]++
		}
	}
	for v := range g.N {
		first[v+2] += first[v+1]
	}
	from := make([]int32, first[g.N+1])
	for v := range int32(g.N) {
		for _, w := range g.Next(v) {
			from[first[w+1]] = v
			first[w+1]++
		}
	}
	return fromLists(first[:g.N+1], from)
}

// Reachable returns start and all that it leads to, in ascending order.
func (g Graph) Reachable(start int32) []int32 {
	seen := make([]bool, g.N)
	seen[start] = true
	found := []int32{start}
	for i := 0; i < len(found); i++ {
		for _, w := range g.Next(found[i]) {
			if !seen[w] {
				seen[w] = true
				found = append(found, w)
			}
		}
	}
	slices.Sort(found)
	return found
}

// Components are the strongly connected components of a graph, numbered so that
// no edge leads to a later one.
type Components struct {
	Of      []int32 // the component of each vertex
	Index   []int32 // the place of each vertex among its component's members
	first   []int32
	members []int32
}

// Len returns the number of components.
func (c *Components) Len() int { return len(c.first) - 1 }

// Members returns the vertices of a component in ascending order.
func (c *Components) Members(i int) []int32 { return c.members[c.first[i]:c.first[i+1]] }

// Cyclic reports whether the component with these members holds a cycle.
func (g Graph) Cyclic(members []int32) bool {
	return len(members) > 1 || slices.Contains(g.Next(members[0]), members[0])
}

// Components runs Tarjan's algorithm, with a stack of its own because paths may be 10^7 long.
//
// It starts from the last vertex. Where most edges lead to later ones, as in a model that was
// explored breadth first, the components then come nearly in the order of memory.
func (g Graph) Components() *Components {
	type frame struct {
		vertex, low int32
		rest        []int32
	}
	const done = 1<<31 - 1
	c := &Components{Of: make([]int32, g.N), first: []int32{0}}
	visit := make([]int32, g.N) // 0 before the visit, then the place on the open stack from 1, then done
	var open []int32
	var path []frame
	enter := func(v int32) {
		open = append(open, v)
		visit[v] = int32(len(open))
		path = append(path, frame{v, visit[v], g.Next(v)})
	}
	for root := int32(g.N) - 1; root >= 0; root-- {
		if visit[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			for len(top.rest) > 0 && visit[top.rest[0]] != 0 {
				top.low, top.rest = min(top.low, visit[top.rest[0]]), top.rest[1:]
			}
			if len(top.rest) > 0 {
				enter(top.rest[0])
				continue
			}
			path = path[:len(path)-1]
			if top.low < visit[top.vertex] {
				path[len(path)-1].low = min(path[len(path)-1].low, top.low)
				continue
			}
			closed := open[top.low-1:]
			for _, v := range closed {
				visit[v], c.Of[v] = done, int32(c.Len())
			}
			open = open[:top.low-1]
			c.first = append(c.first, c.first[c.Len()]+int32(len(closed)))
		}
	}
	c.list(visit)
	return c
}

// list fills in the members of each component, reusing an array for their places.
func (c *Components) list(spare []int32) {
	c.Index, c.members = spare, make([]int32, len(c.Of))
	count := make([]int32, c.Len())
	for v, i := range c.Of {
		c.Index[v] = count[i]
		c.members[c.first[i]+count[i]] = int32(v)
		count[i]++
	}
}
