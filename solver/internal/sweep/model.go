// Package sweep solves a model in float64 and proves bounds on its values.
//
// The search (search.go) is a heuristic, and may end anywhere. The proof
// (prove.go) takes any vector, bounds one step of the Bellman operator with
// every rounding accounted for, and turns the residuals into bounds. Sweeps run
// over flat arrays in blocks of a fixed size, so they allocate nothing and give
// the same result on any number of threads. Everything is in cost terms.
package sweep

import (
	"math"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Models outside these limits are left to exact arithmetic. Within them no value of
// up to 1/minStopping steps exceeds 1e115, so nothing overflows, and all underflow together stays below tiny.
const (
	maxPayoff   = 1e100
	minRadius   = 1e-100
	maxWeight   = 1e30 // and its reciprocal the least
	minStopping = 1e-14
	tiny        = 1e-150
)

// vast is a size of gains at which a kernel gives up. Only a caller's values can be so large, or infinite.
const vast = 1e300

// maxRadius is a radius at which every ball holds all distributions, whatever its weights and however many rows share it.
const maxRadius = 1e60

// Model is a model's numbers in float64.
type Model struct {
	*flat.Model

	discount float64 // rounded once
	stopping float64 // 1 − discount, from the exact one
	sign     float64 // of nature's gain: 1 if hostile, −1 if helpful

	shape   []flat.Shape // by row
	cost    []float64    // by row
	central []float64    // by row: the cost with the transition costs at the centre
	radius  []float64    // by set, at most maxRadius

	step   []float64 // by edge: nature's gain from the transition cost; nil if there are none
	centre []float64 // by edge; for a Box or Corners, some point of the set
	low    []float64 // by edge: the lower end in a Box, and the probability in Corners
	width  []float64 // by edge of a Box: upper end minus lower end
	weight []float64 // by edge; nil if all are 1
	ones   []float64 // stands in for the weights of any row

	coupled []bool // by state; nil if no ball is shared
}

// New converts a model of any discount up to 1, or returns nil if its numbers are beyond float64.
func New(core *flat.Model) *Model {
	m := OfSets(core)
	if m == nil {
		return nil
	}
	m.cost = make([]float64, core.Rows())
	m.central = m.cost
	if core.Bonus.Len() > 0 {
		m.central, m.step = make([]float64, core.Rows()), make([]float64, len(core.To))
	}
	costSign := core.CostSign()
	parallel.Each(core.Rows(), 4096, func(from, to int) {
		for r := from; r < to; r++ {
			m.convertPayoffs(r, costSign)
		}
	})
	return m
}

func (m *Model) convertPayoffs(r int, costSign float64) {
	payoff := m.Payoff.At(r)
	if !payoff.IsZero() { // pages that are never written take no memory
		m.cost[r] = costSign * payoff.Float64()
		m.central[r] = m.cost[r]
	}
	for e, end := m.EdgesOf(r); e < min(end, len(m.step)); e++ {
		cost := costSign * m.Bonus.At(e).Float64()
		m.step[e] = m.sign * cost
		m.central[r] += m.centre[e] * cost
	}
}

// OfSets is New without the payoffs, for a caller that gives nature's gains itself.
func OfSets(core *flat.Model) *Model {
	beyond := func(payoff exact.Number) bool { return math.Abs(payoff.Float64()) > maxPayoff }
	if core.Payoff.Any(beyond) || core.Bonus.Any(beyond) || core.Final.Any(beyond) {
		return nil
	}
	m := &Model{Model: core, stopping: exact.One.Sub(core.Discount).Float64(), sign: core.GainSign()}
	m.discount, _ = core.Discount.Float(128).Float64()
	boxes := false
	for _, set := range core.Sets {
		radius := min(set.Radius.Float64(), maxRadius)
		m.radius = append(m.radius, radius)
		if radius < minRadius && !set.Radius.IsZero() {
			return nil
		}
		boxes = boxes || set.Shape() == flat.Box || set.Shape() == flat.Corners
	}
	m.shape = make([]flat.Shape, core.Rows())
	m.centre = make([]float64, len(core.To))
	if boxes {
		m.low, m.width = make([]float64, len(core.To)), make([]float64, len(core.To))
	}
	m.prepareBudgets()
	var unfit atomic.Bool
	parallel.Each(core.Rows(), 4096, func(from, to int) {
		for r := from; r < to; r++ {
			m.convertSet(r)
			if m.weight != nil && !m.convertWeights(r) {
				unfit.Store(true)
			}
		}
	})
	if unfit.Load() {
		return nil
	}
	return m
}

// radiusOf returns the radius of a ball without weights, which beyond 2 grows no more.
func (m *Model) radiusOf(r int) float64 { return lesser(m.fullRadiusOf(r), 2) }

func (m *Model) fullRadiusOf(r int) float64 {
	if m.SetOf == nil {
		return m.radius[0]
	}
	return m.radius[m.SetOf[r]]
}

func (m *Model) prepareBudgets() {
	if m.Shared {
		m.coupled = make([]bool, m.States())
		for s := range m.coupled {
			m.coupled[s] = m.Coupled(s)
		}
	}
	if m.Scale.Len() > 0 {
		m.weight = make([]float64, len(m.To))
	} else if m.Shared || m.Plan != nil {
		m.ones = slices.Repeat([]float64{1}, int(m.widest(0, m.Rows())))
	}
}

// widest returns the most successors that one of some rows has.
func (m *Model) widest(from, to int) (edges int32) {
	for r := from; r < to; r++ {
		edges = max(edges, m.FirstEdge[r+1]-m.FirstEdge[r])
	}
	return edges
}

// convertWeights reports whether a row's weights are within the limits.
func (m *Model) convertWeights(r int) bool {
	for e, end := m.EdgesOf(r); e < min(end, len(m.weight)); e++ {
		m.weight[e] = m.ScaleOf(e).Float64()
		if m.weight[e] > maxWeight || m.weight[e] < 1/maxWeight {
			return false
		}
	}
	return true
}

func (m *Model) weightsOf(first, edges int) []float64 {
	if m.weight == nil {
		return m.ones[:edges]
	}
	return m.weight[first:][:edges]
}
