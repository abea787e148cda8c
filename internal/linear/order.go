package linear

import (
	"context"
	"errors"
	"slices"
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
	dense    int32   // rows and columns from here on are full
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
}

func newActive(p *pattern) *active {
	n := p.size()
	a := &active{
		rows: make([][]int32, n), cols: make([][]int32, n), height: make([]int32, n), lower: make([][]int32, n),
		gone: make([]bool, n), seen: make([]int64, n), inserted: slices.Repeat([]int64{-1}, n),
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
		if a.gone[i] {
			continue
		}
		a.stamp++
		a.work += int64(len(a.rows[i]) + len(a.rows[k]))
		row, at := a.rows[i], 0
		for e, j := range row {
			if a.seen[j] = a.stamp; j == k {
				at = e
			}
		}
		row[at] = row[len(row)-1]
		a.rows[i], a.lower[i] = row[:len(row)-1], append(a.lower[i], k)
		for _, j := range a.rows[k] {
			if a.seen[j] != a.stamp && j != i {
				a.insert(i, j)
			}
		}
		a.enqueue(i)
	}
	for _, j := range a.rows[k] {
		a.height[j]--
		a.enqueue(j)
	}
	a.cols[k] = nil
	return k
}

// plan chooses pivots by Markowitz's rule until what is left is dense. It gives
// up once the factorisation is known to need more than so many operations.
func (p *pattern) plan(ctx context.Context, budget int64) (*elimination, error) {
	const sparseBelow = 3 // the rest counts as dense when one entry in this many is filled
	n := int64(p.size())
	a, e := newActive(p), &elimination{}
	left := n
	for ; left > 0 && a.entries*sparseBelow < left*left; left-- {
		if e.order = append(e.order, a.eliminate()); a.work > budget {
			return nil, errTooDense
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if a.work+left*left/3*left > budget || left > 40_000 { // past that, the entries overflow an int32
		return nil, errTooDense
	}
	e.dense = int32(n - left)
	for i, gone := range a.gone {
		if !gone {
			e.order = append(e.order, int32(i))
		}
	}
	e.lay(a)
	return e, nil
}

// lay writes out the pattern of the factors.
func (e *elimination) lay(a *active) {
	n := int32(len(e.order))
	e.place, e.diagonal, e.first = make([]int32, n), make([]int32, n), []int32{0}
	for at, i := range e.order {
		e.place[i] = int32(at)
	}
	for at := range n {
		i := e.order[at]
		for _, k := range a.lower[i] {
			e.col = append(e.col, e.place[k])
		}
		if at >= e.dense {
			e.diagonal[at] = int32(len(e.col)) + at - e.dense
			for j := e.dense; j < n; j++ {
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
