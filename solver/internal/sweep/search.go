package sweep

import (
	"context"
	"math"

	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/stall"
)

// block is how many states one thread takes at a time.
const block = 2048

// Search is modified policy iteration for both players. It alternates a Bellman
// sweep, which picks the agent's rows and nature's distributions, with cheap
// sweeps over the Markov chain that they leave.
//
// It starts on all states at once and in parallel, which suits models that mix
// well. When that stalls it goes over to one strongly connected component at a
// time, in Gauss-Seidel order.
type Search struct {
	*Model
	V      []float64
	Policy enclosure.Policy

	noise float64 // the relative residual below which a lack of progress is put down to rounding
	chain *linear.Chain
	merging
	next       []float64
	kernels    []*Kernel // one for each block
	ranges     []linear.Range
	split      func() *graph.Components
	components *graph.Components // nil while all states are solved at once
}

// Search starts from 0 and each state's first action. It returns nil if the discount is too near 1.
// The model's components are asked for only if they are needed.
func (m *Model) Search(components func() *graph.Components) *Search {
	if m.stopping < minStopping {
		return nil
	}
	n := m.States()
	slots, noise := make([]int32, n+1), linear.Stall*linear.Noise
	var merging merging
	for state := range n {
		widest := m.widest(m.RowsOf(state))
		if m.IsMixed(state) {
			widest = merging.add(m, state)
		}
		slots[state+1] = slots[state] + widest
		noise = max(noise, float64(widest)*linear.Noise) // the chain sums even a wide row plainly
	}
	s := &Search{
		Model: m, V: make([]float64, n), Policy: enclosure.FirstRows(m.Model), noise: noise, split: components, merging: merging,
		chain: linear.NewChain(slots), next: make([]float64, n), ranges: make([]linear.Range, parallel.Blocks(n, block)),
	}
	for range s.ranges {
		s.kernels = append(s.kernels, m.Kernel())
	}
	return s
}

// Split makes later runs and proofs go by components. It reports whether that is a change.
func (s *Search) Split() bool {
	if s.components != nil {
		return false
	}
	s.components = s.split()
	return true
}

// Run improves V and Policy until bounds of relative width epsilon should be
// provable, or rounding stops the progress, or the context ends.
func (s *Search) Run(ctx context.Context, epsilon float64) {
	// A residual e gives a width of 2e/(1−γ). Most of the width is kept for the rounding bound.
	tolerance := epsilon * s.stopping / 16
	if s.components == nil && s.runTogether(ctx, tolerance) {
		return
	}
	s.Split()
	for c := 0; c < s.components.Len() && ctx.Err() == nil; c++ {
		s.runComponent(ctx, s.components.Members(c), tolerance)
	}
}

// improve is the Bellman operator at one state. It records the best row and its
// distribution in the chain. With frozen set, only nature may choose.
func (s *Search) improve(k *Kernel, v []float64, state int, frozen bool) float64 {
	if s.IsMixed(state) {
		return s.improveMixed(k, v, state, frozen)
	}
	chosen := int(s.Policy.Row[state])
	k.gather(chosen, v, 0)
	best := k.q(k.respond())
	s.record(k, state)
	for r, end := s.RowsOf(state); r < end && !frozen; r++ {
		if r == chosen || k.atLeast(r, v) >= best {
			continue
		}
		k.gather(r, v, 0)
		q := k.q(k.respond())
		if q < best {
			best, s.Policy.Row[state] = q, int32(r)
			s.record(k, state)
		}
	}
	return best
}

func (s *Search) record(k *Kernel, state int) {
	c, slot := s.chain, int(s.chain.Slot[state])
	cols := c.Col[slot:][:len(k.x)]
	coefs := c.Coef[slot:][:len(k.x)]
	to := s.To[k.first:][:len(k.x)]
	for j, x := range k.x {
		cols[j], coefs[j] = to[j], s.discount*x
	}
	c.End[state], c.RHS[state] = int32(slot+len(k.x)), s.cost[k.row]
	k.recorded = k.size()
	if s.step != nil {
		for j, x := range k.x {
			c.RHS[state] += s.sign * x * s.step[k.first+j]
		}
	}
}

// runTogether reports whether it reached the tolerance without stalling.
func (s *Search) runTogether(ctx context.Context, tolerance float64) bool {
	const rounds, patience = 100, 4
	var stale stall.Counter[stall.Float]
	for range rounds {
		changes := s.improveAll()
		smallest, largest := s.shift(changes)
		goal := max(2*tolerance*max(1, smallest), linear.Noise*largest)
		stale.Note(stall.Float(changes.Span()))
		noisy := s.noise * largest
		if changes.Span() <= goal || stale.Rounds > 0 && changes.Span() <= noisy || ctx.Err() != nil {
			return true
		}
		// Newton's method converges quadratically, so the chain is worth solving to the square of the relative error.
		aim := changes.Span() * min(0.03, changes.Span()/(largest*s.stopping))
		last, reached := s.chain.Mix(ctx, s.V, s.next, max(goal/2, aim))
		if !reached && last.Span() > noisy || stale.Rounds > patience {
			return false
		}
		s.shift(last)
	}
	return false
}

func (s *Search) improveAll() linear.Range {
	parallel.Each(len(s.V), block, func(from, to int) {
		k, changes := s.kernels[from/block], linear.EmptyRange()
		for state := from; state < to; state++ {
			s.next[state] = s.improve(k, s.V, state, false)
			changes.Add(s.next[state] - s.V[state])
		}
		s.ranges[from/block] = changes
	})
	s.V, s.next = s.next, s.V
	return linear.Join(s.ranges)
}

// shift moves all values by what the last changes predict is still to come, and returns their least and greatest size.
func (s *Search) shift(changes linear.Range) (smallest, largest float64) {
	by, sizes := changes.Middle()*s.discount/s.stopping, linear.EmptyRange()
	for state := range s.V {
		s.V[state] += by
		sizes.Add(math.Abs(s.V[state]))
	}
	return sizes.Lo, sizes.Hi
}

// After so many rounds without a smaller residual, the search grows careful, and then leaves the rest to higher precision.
const careful, hopeless = 12, 60

// runComponent solves some states, given the values of all that they lead to.
//
// Letting both players move at once is Newton's method, which is fast but can
// cycle. After a run of rounds without progress the agent waits until nature has
// settled, as in Hoffman and Karp's algorithm, which cannot.
func (s *Search) runComponent(ctx context.Context, members []int32, tolerance float64) {
	var stale stall.Counter[stall.Float]
	wait := false
	for round := 0; stale.Rounds < hopeless && ctx.Err() == nil; round++ {
		residual, size := s.improveInOrder(members, round, false)
		stale.Note(stall.Float(residual))
		goal := max(tolerance, linear.Noise*size)
		if residual <= goal || stale.Rounds > 2 && residual <= s.noise*size {
			return
		}
		aim := max(goal/2, residual*0.03)
		wait = wait || stale.Rounds > careful
		if wait {
			aim = max(goal/2, residual*s.stopping/4)
		}
		s.chain.Settle(ctx, members, s.V, aim)
		if wait && !s.awaitNature(ctx, members, aim, s.noise*size) {
			return
		}
	}
}

// awaitNature iterates for nature alone, and reports whether that reached the aim or the noise.
func (s *Search) awaitNature(ctx context.Context, members []int32, aim, noise float64) bool {
	var stale stall.Counter[stall.Float]
	for round := 0; stale.Rounds < careful && ctx.Err() == nil; round++ {
		residual, _ := s.improveInOrder(members, round, true)
		stale.Note(stall.Float(residual))
		if residual <= 2*aim || stale.Rounds > 0 && residual <= noise {
			return true
		}
		s.chain.Settle(ctx, members, s.V, aim)
	}
	return false
}

// improveInOrder is a Bellman sweep in place, backward in even rounds and forward
// in odd ones. It returns the largest change and the largest size that it met.
func (s *Search) improveInOrder(members []int32, round int, frozen bool) (residual, size float64) {
	met := s.chain.InHalves(members, s.V, func(half int, states []int32, v []float64) (met linear.Pass) {
		k := s.kernels[half] // a component with two halves has many blocks
		for i, state := range states {
			if round%2 == 0 {
				state = states[len(states)-1-i]
			}
			q := s.improve(k, v, int(state), frozen)
			met.Residual = max(met.Residual, math.Abs(q-v[state]))
			met.Size = max(met.Size, math.Abs(q), k.recorded)
			v[state] = q
		}
		return met
	})
	return met.Residual, met.Size
}
