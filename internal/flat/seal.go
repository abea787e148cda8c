package flat

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
)

// The limits on a model's size, which keep every index within an int32.
const (
	MaxStates = 10_000_000
	MaxEdges  = 200_000_000
)

// CheckSize refuses counts past the limits.
func CheckSize(states, edges int64) error {
	switch {
	case states > MaxStates:
		return fault.New(fmt.Sprintf("%d states are past the limit of 10^7 states", states), "check the count, or use a smaller model")
	case edges > MaxEdges:
		return fault.New(fmt.Sprintf("%d transitions are past the limit of 2*10^8 transitions", edges), "check the count, or use a smaller model")
	}
	return nil
}

// Rescaled tells how many rows were divided by their sum, and the largest gap between such a sum and 1.
type Rescaled struct {
	Rows int
	Gap  exact.Number
}

func (r *Rescaled) add(other Rescaled) {
	r.Rows += other.Rows
	r.Gap = exact.Max(r.Gap, other.Gap)
}

// Seal checks every row of a new model, and accepts those that miss a sum of 1
// by at most the tolerance as divided by their sum. A fault carries lineOf its row.
func (m *Model) Seal(ctx context.Context, tolerance exact.Number, lineOf func(row int) int) (Rescaled, error) {
	if err := CheckSize(int64(m.States()), int64(len(m.To))); err != nil {
		return Rescaled{}, err
	}
	const block = 2048
	found := make([]Rescaled, parallel.Blocks(m.States(), block))
	err := parallel.For(ctx, m.States(), block, func(from, to int) error {
		var rescaled Rescaled
		for s := from; s < to; s++ {
			for r, end := m.RowsOf(s); r < end; r++ {
				excess, err := m.checkRow(r, tolerance)
				if err != nil {
					return fault.At(lineOf(r), fault.About(m.Where(s, r), err))
				}
				if !excess.IsZero() {
					rescaled.add(Rescaled{1, excess.Abs()})
				}
			}
		}
		found[from/block] = rescaled
		return nil
	})
	var total Rescaled
	for _, part := range found {
		total.add(part)
	}
	if err == nil && total.Rows > 0 && m.Upper.Len() > 0 {
		m.rescaleIntervals()
	}
	return total, err
}

// checkRow returns by how much the row's sum exceeds 1.
func (m *Model) checkRow(r int, tolerance exact.Number) (excess exact.Number, err error) {
	from, to := m.EdgesOf(r)
	if from == to {
		return excess, fault.New("there are no successors", "list at least one; a state that absorbs lists itself with probability 1")
	}
	intervals := m.Set(r).Norm == Intervals
	for e := from; e < to; e++ {
		if err = CheckProbability(m.Weight.At(e)); err == nil && intervals {
			err = CheckInterval(m.Weight.At(e), m.Upper.At(e))
		}
		if err != nil {
			return excess, fault.About("successor "+fault.Quote(m.Names[m.To[e]]), err)
		}
	}
	if intervals {
		excess = m.intervalExcess(from, to)
	} else {
		excess = m.Weight.Excess(from, to)
	}
	if excess.IsZero() || excess.Abs().AtMost(tolerance) {
		return excess, nil
	}
	sum := excess.Add(exact.One).Brief()
	switch {
	case !intervals:
		return excess, fault.New(fmt.Sprintf("the probabilities %s sum to %s, which misses 1 by %s", m.show(r), sum, excess.Abs().Brief()),
			"correct them, or raise --tolerance to have the row divided by its sum")
	case excess.Sign() > 0:
		return excess, fault.New(fmt.Sprintf("the intervals %s hold no distribution: their lower ends sum to %s", m.show(r), sum), "lower them to a sum of at most 1")
	}
	return excess, fault.New(fmt.Sprintf("the intervals %s hold no distribution: their upper ends sum to %s", m.show(r), sum), "raise them to a sum of at least 1")
}

// intervalExcess returns how far the sum nearest 1 that the intervals allow exceeds 1.
func (m *Model) intervalExcess(from, to int) exact.Number {
	if excess := m.Weight.Excess(from, to); excess.Sign() > 0 {
		return excess
	}
	return exact.Min(m.Upper.Excess(from, to), exact.Number{})
}

// rescaleIntervals divides interval rows by their sum. A ball keeps its
// weights, because its centre is always read as divided by their sum.
func (m *Model) rescaleIntervals() {
	for r := range m.Rows() {
		if m.Set(r).Norm != Intervals {
			continue
		}
		from, to := m.EdgesOf(r)
		if excess := m.intervalExcess(from, to); !excess.IsZero() {
			sum := excess.Add(exact.One)
			for e := from; e < to; e++ {
				m.Weight.Set(e, m.Weight.At(e).Quo(sum))
				m.Upper.Set(e, exact.Min(m.Upper.At(e).Quo(sum), exact.One))
			}
		}
	}
}

// show writes the start of a row for a message.
func (m *Model) show(r int) string {
	const most = 8
	from, to := m.EdgesOf(r)
	var parts []string
	for e := from; e < min(to, from+most); e++ {
		p := m.Weight.At(e).Brief()
		if m.Set(r).Norm == Intervals {
			p = "[" + p + ", " + m.Upper.At(e).Brief() + "]"
		}
		parts = append(parts, fault.Quote(m.Names[m.To[e]])+": "+p)
	}
	if to-from > most {
		parts = append(parts, fmt.Sprintf("and %d more", to-from-most))
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// CheckProbability refuses a negative probability. One above 1 shows in its row's sum.
func CheckProbability(p exact.Number) error {
	if p.Sign() < 0 {
		return fault.New("the probability "+p.Brief()+" is negative", "use a number from 0 to 1")
	}
	return nil
}

// CheckInterval refuses an interval that is empty or reaches outside [0, 1].
func CheckInterval(lo, hi exact.Number) error {
	if lo.Sign() < 0 || hi.Less(lo) || exact.One.Less(hi) {
		return fault.New(fmt.Sprintf("[%s, %s] is not an interval of probabilities", lo.Brief(), hi.Brief()), "write [lower, upper] with 0 <= lower <= upper <= 1")
	}
	return nil
}

// Repeats reports whether a successor occurs twice.
func Repeats(to []int32) bool {
	if len(to) > 8 {
		return len(slices.Compact(slices.Sorted(slices.Values(to)))) < len(to)
	}
	for i, t := range to {
		if slices.Contains(to[:i], t) {
			return true
		}
	}
	return false
}
