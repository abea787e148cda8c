package linear

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/parallel"
)

// errTooDense reports that elimination would take more work than was allowed.
var errTooDense = errors.New("the factors would be too dense")

// elimination is an order of pivots with the pattern of the factors L and U,
// whose rows and columns are numbered in that order and sorted.
type elimination struct {
	order []int32 // the row at each place
	place []int32 // the inverse of order
	pattern
	diagonal []int32 // where each row has its diagonal entry
}

// candidate is a pivot with its Markowitz count, which bounds the fill that it causes.
type candidate struct {
	count int64
	row   int32
}

// candidates is a binary heap with the least count on top. container/heap would allocate for every item.
type candidates []candidate

func (c *candidates) push(item candidate) {
	heap := append(*c, item)
	at := len(heap) - 1
	for ; at > 0 && item.count < heap[(at-1)/2].count; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at], *c = item, heap
}

func (c *candidates) pop() candidate {
	heap := *c
	top, item, at := heap[0], heap[len(heap)-1], 0
	for child := 1; child < len(heap)-1; at, child = child, 2*child+1 {
		if heap[child+1].count < heap[child].count {
			child++
		}
		if item.count <= heap[child].count {
			break
		}
		heap[at] = heap[child]
	}
	heap[at], *c = item, heap[:len(heap)-1]
	return top
}

// active is the part of a matrix that is not yet eliminated, without its diagonal.
type active struct {
	rows     [][]int32 // a pivot's row stays as it was when the pivot was taken
	cols     [][]int32 // may still list rows that are gone
	height   []int32   // of each column, without those
	lower    [][]int32 // the pivots that were eliminated from each row
	gone     []bool
	seen     []int64
	stamp    int64
	entries  int64
	work     int64
	queue    candidates
	inserted []int64 // the count under which each row last entered the queue

	// A hub's row meets many short pivots, and a scan for each would take quadratic time.
	index []map[int32]int32 // where a row has each column; nil until it pays
	scans []uint8           // how often a row without one was scanned for a short pivot
}

// lookUp is about how many entries can be scanned in the time that a map takes for one.
const lookUp = 32

func newActive(p *pattern) *active {
	n := p.size()
	a := &active{
		rows: make([][]int32, n), cols: make([][]int32, n), height: make([]int32, n), lower: make([][]int32, n),
		gone: make([]bool, n), seen: make([]int64, n), inserted: slices.Repeat([]int64{-1}, n),
		index: make([]map[int32]int32, n), scans: make([]uint8, n),
	}
	for i := range int32(n) {
		a.rows[i] = make([]int32, 0, len(p.row(i))+2)
		for _, j := range p.row(i) {
			if j != i {
				a.insert(i, j)
			}
		}
	}
	for i := range int32(n) {
		a.enqueue(i)
	}
	return a
}

func (a *active) insert(i, j int32) {
	if a.index[i] != nil {
		a.index[i][j] = int32(len(a.rows[i]))
	}
	a.rows[i], a.cols[j] = append(a.rows[i], j), append(a.cols[j], i)
	a.height[j]++
	a.entries++
}

func (a *active) enqueue(i int32) {
	if count := int64(len(a.rows[i])) * int64(a.height[i]); count != a.inserted[i] {
		a.inserted[i] = count
		a.queue.push(candidate{count, i})
	}
}

// eliminate takes the pivot with the least count out of the matrix.
func (a *active) eliminate() int32 {
	best := a.queue.pop()
	for a.gone[best.row] || best.count != a.inserted[best.row] {
		best = a.queue.pop()
	}
	k := best.row
	a.gone[k] = true
	a.entries -= int64(len(a.rows[k])) + int64(a.height[k])
	for _, i := range a.cols[k] {
		if !a.gone[i] {
			a.subtract(i, k)
			a.enqueue(i)
		}
	}
	for _, j := range a.rows[k] {
		a.height[j]--
		a.enqueue(j)
	}
	a.cols[k] = nil
	return k
}

// subtract takes column k out of row i, and gives that row the columns of row k.
func (a *active) subtract(i, k int32) {
	a.stamp++
	row, at := a.rows[i], a.mark(i, k)
	last := row[len(row)-1]
	row[at], a.rows[i], a.lower[i] = last, row[:len(row)-1], append(a.lower[i], k)
	if index := a.index[i]; index != nil {
		index[last] = at
		delete(index, k)
	}
	for _, j := range a.rows[k] {
		if a.seen[j] != a.stamp && j != i {
			a.insert(i, j)
		}
	}
}

// mark stamps the columns that row i shares with row k, and perhaps its others. It returns where row i has column k.
func (a *active) mark(i, k int32) (at int32) {
	row, pivot := a.rows[i], a.rows[k]
	if len(row) > lookUp*(len(pivot)+1) && a.indexed(i) {
		a.work += int64(len(pivot) + 1)
		for _, j := range pivot {
			if _, shared := a.index[i][j]; shared {
				a.seen[j] = a.stamp
			}
		}
		return a.index[i][k]
	}
	a.work += int64(len(row) + len(pivot))
	for e, j := range row {
		a.seen[j] = a.stamp
		if j == k {
			at = int32(e)
		}
	}
	return at
}

// indexed reports whether a row has an index, which it gets once its scans have cost as much as making one.
func (a *active) indexed(i int32) bool {
	if a.index[i] != nil {
		return true
	}
	a.scans[i]++
	if a.scans[i] < lookUp {
		return false
	}
	a.index[i] = make(map[int32]int32, len(a.rows[i]))
	for e, j := range a.rows[i] {
		a.index[i][j] = int32(e)
	}
	return true
}

// plan chooses pivots by Markowitz's rule until what is left is dense. It gives
// up once the factorisation is known to need more than so many operations.
func (p *pattern) plan(ctx context.Context, budget int64) (*elimination, error) {
	const sparseBelow = 3 // the rest counts as dense when one entry in this many is filled
	n := int64(p.size())
	a, e := newActive(p), &elimination{}
	left := n
	for ; left > 0 && a.entries*sparseBelow < left*left; left-- {
		e.order = append(e.order, a.eliminate())
		if a.work > budget {
			return nil, errTooDense
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if a.work+left*left/3*left > budget || left > 40_000 { // past that, the entries overflow an int32
		return nil, errTooDense
	}
	for i, gone := range a.gone {
		if !gone {
			e.order = append(e.order, int32(i))
		}
	}
	e.lay(a, int32(n-left))
	return e, nil
}

// lay writes out the pattern of the factors, whose rows and columns are full from the place dense on.
func (e *elimination) lay(a *active, dense int32) {
	n := int32(len(e.order))
	e.place, e.diagonal, e.first = parallel.Inverse(e.order, len(e.order)), make([]int32, n), []int32{0}
	for at := range n {
		i := e.order[at]
		for _, k := range a.lower[i] {
			e.col = append(e.col, e.place[k])
		}
		if at >= dense {
			e.diagonal[at] = int32(len(e.col)) + at - dense
			for j := dense; j < n; j++ {
				e.col = append(e.col, j)
			}
		} else {
			e.diagonal[at], e.col = int32(len(e.col)), append(e.col, at)
			for _, j := range a.rows[i] {
				e.col = append(e.col, e.place[j])
			}
			slices.Sort(e.col[e.diagonal[at]:])
		}
		e.first = append(e.first, int32(len(e.col)))
	}
}
