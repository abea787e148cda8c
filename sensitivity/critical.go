package sensitivity

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/solver"
)

// The critical radius is enclosed by two multiples of 10^-places, unless a tie at one of them cannot be settled.
const places = 6

var spacing = exact.Int(10).Pow(-places)

// fullRadius returns a radius from which on every ball holds all distributions. Two
// of them are at most 2 apart in any norm, and a shared ball must afford that for each action.
func fullRadius(m *flat.Model) exact.Number {
	weight, actions := exact.One, 1
	for e := range m.Scale.Len() {
		weight = exact.Max(weight, m.Scale.At(e))
	}
	for s := 0; s < m.States() && m.Shared; s++ {
		from, to := m.RowsOf(s)
		actions = max(actions, to-from)
	}
	return weight.Mul(exact.Int(2*actions)).RoundPlaces(places, exact.Up)
}

// decide answers the threshold at a sample's radius: by its bounds if they do, and else by an exact decision.
func (s *sweep) decide(ctx context.Context, found sample) (solver.Answer, error) {
	if answer := solution.Settled(s.best.m, found.Span); answer != solver.Unknown {
		return answer, nil
	}
	m, options, err := s.best.at(found.radius)
	if err != nil {
		return solver.Unknown, err
	}
	decision, err := solver.Decide(ctx, m, options)
	if err != nil {
		return solver.Unknown, err
	}
	return decision.Answer, nil
}

func (s *sweep) probeAndDecide(ctx context.Context, radius exact.Number) (sample, solver.Answer, error) {
	found, err := s.probe(ctx, radius)
	if err != nil {
		return found, solver.Unknown, err
	}
	answer, err := s.decide(ctx, found)
	return found, answer, err
}

// findCritical sets the curve's Answer and Critical. It leaves the answer unknown if a decision that it needs is.
func (s *sweep) findCritical(ctx context.Context) error {
	if s.best.m.Threshold == nil {
		return nil
	}
	first, err := s.decide(ctx, s.samples[0])
	if err != nil || first == solver.Unknown {
		return err
	}
	// The value can only fall, or only rise, so one answer is for ever.
	drift := 1
	if s.best.m.Rewards != s.best.m.Helpful {
		drift = -1
	}
	if s.best.m.Relation.Holds(drift) == (first == solver.Yes) {
		s.curve.Answer = first
		return nil
	}
	b := bracket{low: s.samples[0], first: first}
	slices.SortFunc(s.samples[1:], func(a, b sample) int { return a.radius.Cmp(b.radius) })
	for _, found := range s.samples[1:] {
		if answer := solution.Settled(s.best.m, found.Span); answer != solver.Unknown && !b.closed {
			b.take(found, answer)
		}
	}
	if !b.closed {
		found, answer, err := s.probeAndDecide(ctx, fullRadius(s.best.m))
		if err != nil || answer == solver.Unknown || answer == first {
			s.curve.Answer = answer
			return err
		}
		b.take(found, answer)
	}
	return s.narrow(ctx, &b)
}

// bracket is two radii between which the answer changes.
type bracket struct {
	low, high sample
	first     solver.Answer // at low
	closed    bool          // there is a high

	weights [2]float64 // of the two ends in the next interpolation
	moved   int        // the end that moved last
}

// take moves an end. An end that stays twice in a row counts half, so that both close in (the Illinois rule).
func (b *bracket) take(found sample, answer solver.Answer) {
	end := 0
	if answer == b.first {
		b.low = found
	} else {
		b.high, b.closed, end = found, true, 1
	}
	b.weights[end] = 1
	if b.moved == end {
		b.weights[1-end] /= 2
	}
	b.moved = end
}

// next returns a multiple of the spacing strictly inside the bracket, near where the value should meet the threshold.
func (b *bracket) next(threshold exact.Number, halve bool) exact.Number {
	low, high, _ := b.ends()
	share := exact.Frac(1, 2)
	if !halve && b.low.Finite() && b.high.Finite() {
		left := b.low.Middle().Sub(threshold).Abs().Mul(exact.Near(b.weights[0]))
		right := b.high.Middle().Sub(threshold).Abs().Mul(exact.Near(b.weights[1]))
		if sum := left.Add(right); !sum.IsZero() {
			share = left.Quo(sum)
		}
	}
	radius := b.low.radius.Add(share.Mul(b.high.radius.Sub(b.low.radius))).RoundPlaces(places, exact.Nearest)
	return exact.Min(exact.Max(radius, low.Add(spacing)), high.Sub(spacing))
}

// ends returns the bracket's radii, moved outward onto multiples of the spacing, and how far apart those are.
func (b *bracket) ends() (low, high, width exact.Number) {
	low, high = b.low.radius.RoundPlaces(places, exact.Down), b.high.radius.RoundPlaces(places, exact.Up)
	return low, high, high.Sub(low)
}

// narrow closes the bracket. Interpolation only chooses where to look: each end moves by an exact decision.
func (s *sweep) narrow(ctx context.Context, b *bracket) error {
	const patience = 4 // interpolations that may fail to halve the bracket before it is halved outright
	b.weights, b.moved = [2]float64{1, 1}, -1
	_, _, goal := b.ends()
	for tries := 0; ; tries++ {
		low, high, width := b.ends()
		if width.AtMost(spacing) {
			s.curve.Answer, s.curve.Critical = b.first, &Bounds{low.Rat(), high.Rat()}
			return nil
		}
		if width.Add(width).AtMost(goal) {
			goal, tries = width, 0
		}
		found, answer, err := s.probeAndDecide(ctx, b.next(*s.best.m.Threshold, tries >= patience))
		if err != nil {
			return err
		}
		if answer == solver.Unknown {
			return s.straddle(ctx, b.first, found.radius)
		}
		b.take(found, answer)
	}
}

// straddle decides on both sides of a radius, above 0, at which the value seems to equal the threshold.
func (s *sweep) straddle(ctx context.Context, first solver.Answer, radius exact.Number) error {
	half := spacing.Mul(exact.Frac(1, 2))
	low, below, err := s.probeAndDecide(ctx, radius.Sub(half))
	if err != nil || below != first {
		return err
	}
	high, above, err := s.probeAndDecide(ctx, radius.Add(half))
	if err == nil && above != first && above != solver.Unknown {
		s.curve.Answer, s.curve.Critical = first, &Bounds{low.radius.Rat(), high.radius.Rat()}
	}
	return err
}
