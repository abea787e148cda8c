package sweep

import (
	"cmp"
	"math"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/ball"
	"example.org/rmdp/solver/internal/interval"
)

// Kernel takes nature's step in one row at a time. It holds the buffers for that, and serves one thread.
type Kernel struct {
	*Model

	// The row under way. Its gains are z = top + y, so y lies in [−spread, 0].
	row, first  int
	y, x        []float64
	top, spread float64
	best        int     // a successor with y = 0
	own, way    float64 // its Q-value is own + way·(x·z)

	recorded float64 // the size of the gains in the row that the search chose last

	order []int32
	curve ball.Step[ball.Float]

	budget
	aside          []part
	drawn          []flat.Draw
	centres        []float64 // in a saddle: each row's Q-value at its centre
	terms, others  []interval.I
	offsets, gains []interval.I // by part
	slots          []int32      // by a state's distinct successor: its place in the chain, from 1

	_ [64]byte // keeps the kernels of different threads out of one cache line
}

// Kernel returns a new kernel.
func (m *Model) Kernel() *Kernel { return &Kernel{Model: m} }

// begin starts on a row, and returns the buffer for its gains.
func (k *Kernel) begin(r int, own, way float64) []float64 {
	from, to := k.EdgesOf(r)
	if to-from > cap(k.y) {
		// The spare capacity keeps the arrays of different threads out of one cache line.
		k.y, k.x = make([]float64, to-from, to-from+16), make([]float64, to-from, to-from+16)
	}
	k.row, k.first, k.own, k.way, k.y, k.x = r, from, own, way, k.y[:to-from], k.x[:to-from]
	return k.y
}

// gather computes nature's gains in a row from the costs-to-go v − base.
func (k *Kernel) gather(r int, v []float64, base float64) {
	y, ahead := k.begin(r, k.cost[r], k.sign), k.sign*k.discount
	for j, t := range k.To[k.first:][:len(y)] {
		y[j] = ahead * (v[t] - base)
	}
	if k.step != nil {
		for j, gain := range k.step[k.first:][:len(y)] {
			y[j] += gain
		}
	}
	k.level()
}

// take is gather for given gains, whose optimum then stands for the Q-value.
func (k *Kernel) take(r int, z []float64) {
	copy(k.begin(r, 0, 1), z)
	k.level()
}

// level turns the gains z into y.
func (k *Kernel) level() {
	y := k.y
	top, bottom, best := y[0], y[0], 0
	for j := 1; j < len(y); j++ {
		z := y[j]
		if z > top {
			best = j
		}
		top, bottom = max(top, z), min(bottom, z)
	}
	for j := range y {
		y[j] -= top
	}
	k.top, k.spread, k.best = top, top-bottom, best
}

// madeOf bounds the terms of which the gathered gains were made.
func (k *Kernel) madeOf() float64 { return k.withSteps(k.size(), k.first, len(k.y)) }

// withSteps turns the size of the gains on some edges into a bound on their terms.
func (m *Model) withSteps(size float64, first, edges int) float64 {
	if m.step == nil {
		return size
	}
	steps := m.step[first:][:edges]
	return size + 2*max(slices.Max(steps), -slices.Min(steps))
}

// size returns the size of the gathered row's largest gain.
func (k *Kernel) size() float64 { return greater(math.Abs(k.top), math.Abs(k.top-k.spread)) }

// q turns x·y into the row's Q-value.
func (k *Kernel) q(gain float64) float64 { return k.own + k.way*(k.top+gain) }

// sorted returns the successors by ascending y.
func (k *Kernel) sorted() []int32 {
	k.order = k.order[:0]
	for j := range k.y {
		k.order = append(k.order, int32(j))
	}
	slices.SortFunc(k.order, func(a, b int32) int { return cmp.Compare(k.y[a], k.y[b]) })
	return k.order
}

// atLeast is a cheap estimate from below of a row's Q-value, with which the search skips most rows.
func (k *Kernel) atLeast(r int, v []float64) float64 {
	from, to := k.EdgesOf(r)
	if k.sign < 0 {
		k.gather(r, v, 0)
		return k.q(0)
	}
	centre, ahead := k.centre[from:to], 0.0
	for j, t := range k.To[from:to] {
		ahead += centre[j] * v[t]
	}
	return k.central[r] + k.discount*ahead
}
