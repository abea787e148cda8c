package sweep

import (
	"cmp"
	"math"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/ball"
)

// Kernel takes nature's step in one row at a time. It holds the room for that, and serves one thread.
type Kernel struct {
	*Model

	// The row under way. Its gains are z = top + y, so y lies in [−spread, 0].
	row, first  int
	y, x        []float64
	top, spread float64
	best        int // a successor with y = 0

	recorded float64 // the size of the gains in the row that the search chose last

	order []int32
	curve ball.Step[ball.Float]

	_ [64]byte // keeps the kernels of different threads out of one cache line
}

// Kernel returns a new kernel.
func (m *Model) Kernel() *Kernel { return &Kernel{Model: m} }

// gather computes nature's gains in a row from the costs-to-go v.
func (k *Kernel) gather(r int, v []float64) {
	from, to := k.EdgesOf(r)
	if to-from > cap(k.y) {
		// The spare room keeps the arrays of different threads out of one cache line.
		k.y, k.x = make([]float64, to-from, to-from+16), make([]float64, to-from, to-from+16)
	}
	y, ahead := k.y[:to-from], k.sign*k.discount
	for j, t := range k.To[from:to] {
		y[j] = ahead * v[t]
	}
	if k.step != nil {
		for j, gain := range k.step[from:to] {
			y[j] += gain
		}
	}
	top, bottom, best := y[0], y[0], 0
	for j, z := range y {
		if z > top {
			best = j
		}
		top, bottom = max(top, z), min(bottom, z)
	}
	for j := range y {
		y[j] -= top
	}
	k.row, k.first, k.y, k.x, k.top, k.spread, k.best = r, from, y, k.x[:len(y)], top, top-bottom, best
}

// respond sets x to nature's distribution in the gathered row, and returns x·y.
func (k *Kernel) respond() float64 {
	x, y := k.x, k.y
	for j, b := range k.centre[k.first:][:len(x)] {
		x[j] = b
	}
	if k.spread > 0 {
		switch k.shape[k.row] {
		case flat.L1:
			k.moveL1()
		case flat.Box:
			k.fillBox()
		case flat.Lp:
			k.moveLp()
		case flat.Point:
		}
	}
	return dot(x, y)
}

// size returns the size of the gathered row's largest gain.
func (k *Kernel) size() float64 { return max(math.Abs(k.top), math.Abs(k.top-k.spread)) }

// q turns x·y into the row's Q-value.
func (k *Kernel) q(gain float64) float64 { return k.cost[k.row] + k.sign*(k.top+gain) }

// sorted returns the successors by ascending y.
func (k *Kernel) sorted() []int32 {
	k.order = k.order[:0]
	for j := range k.y {
		k.order = append(k.order, int32(j))
	}
	slices.SortFunc(k.order, func(a, b int32) int { return cmp.Compare(k.y[a], k.y[b]) })
	return k.order
}

// moveL1 moves half the radius from the smallest gains to the largest.
func (k *Kernel) moveL1() {
	x, y := k.x, k.y
	budget := k.radiusOf(k.row) / 2
	left := budget
	for round := 0; left > 0 && round < fewSuccessors; round++ {
		worst, least := -1, 0.0
		for j, gain := range y {
			if gain < least && x[j] > 0 {
				worst, least = j, gain
			}
		}
		if worst < 0 {
			x[k.best] += budget - left
			return
		}
		take := min(left, x[worst])
		x[worst], left = x[worst]-take, left-take
	}
	if left > 0 {
		rest := sum{rounded: left}
		for _, j := range k.sorted() {
			if y[j] < 0 && left > 0 {
				take := min(left, x[j])
				rest.add(-take)
				x[j], left = x[j]-take, rest.value()
			}
		}
	}
	x[k.best] += budget - left
}

// fillBox starts at the lower ends, and hands out the rest from the largest gain down.
func (k *Kernel) fillBox() {
	x, y := k.x, k.y
	low, width := k.low[k.first:][:len(x)], k.width[k.first:][:len(x)]
	copy(x, low)
	left := 1 - total(low)
	if len(x) > fewSuccessors {
		rest := sum{rounded: left}
		for _, j := range slices.Backward(k.sorted()) {
			give := min(max(rest.value(), 0), width[j])
			x[j] += give
			rest.add(-give)
		}
		return
	}
	for served, next := 0, k.best; left > 0 && next >= 0; {
		give := min(left, width[next])
		x[next], left, served = x[next]+give, left-give, served|1<<next
		next = -1
		for j, gain := range y {
			if served>>j&1 == 0 && (next < 0 || gain > y[next]) {
				next = j
			}
		}
	}
}

// moveLp shifts x within an Lp ball, and leaves the solution in k.curve.
func (k *Kernel) moveLp() {
	c, radius := &k.curve, k.radiusOf(k.row)
	c.P, c.Tolerance, c.Y, c.Cap = int(k.Set(k.row).Norm), ball.Float(depth(len(k.y))*unit), c.Y[:0], c.Cap[:0]
	for j, y := range k.y {
		c.Y, c.Cap = append(c.Y, ball.Float(y/k.spread)), append(c.Cap, ball.Float(min(k.x[j]/radius, 2)))
	}
	if c.P > 2 || !ball.SolveEuclidean(c) {
		c.Solve()
	}
	for j, t := range c.Shift {
		if math.Abs(float64(t)) <= 2 { // not NaN
			k.x[j] = max(0, k.x[j]+radius*float64(t))
		}
	}
}

// atLeast is a cheap estimate from below of a row's Q-value, with which the search skips most rows.
func (k *Kernel) atLeast(r int, v []float64) float64 {
	from, to := k.EdgesOf(r)
	if k.sign < 0 {
		k.gather(r, v)
		return k.q(0)
	}
	centre, ahead := k.centre[from:to], 0.0
	for j, t := range k.To[from:to] {
		ahead += centre[j] * v[t]
	}
	return k.mean[r] + k.discount*ahead
}
