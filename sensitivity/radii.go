package sensitivity

import (
	"context"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/exact"
)

// intervals is how many equal steps a chosen range has.
const intervals = 10

// chooseRadii returns round radii from 0 to a little past the critical one, or
// else to where the value has made most of the move that it can make.
func (s *sweep) chooseRadii(ctx context.Context) (radii []exact.Number, err error) {
	end := chart.RoundAbove(fullRadius(s.best.m))
	if critical := s.curve.Critical; critical != nil && critical.Lower.Sign() > 0 {
		end = exact.Min(end, chart.RoundAbove(exact.FromRat(critical.Upper).Mul(exact.Frac(5, 4))))
	} else {
		end, err = s.mostOfTheMove(ctx, end)
	}
	for i := range intervals + 1 {
		radii = append(radii, end.Mul(exact.Frac(i, intervals)).Round(2, exact.Nearest))
	}
	return radii, err
}

// mostOfTheMove returns the least round radius by which the value has gone most of the way
// to its value at the full radius, and the nominal policy has fallen behind if it does so there.
func (s *sweep) mostOfTheMove(ctx context.Context, full exact.Number) (exact.Number, error) {
	start := s.samples[0].Span
	last, kept, err := s.probeBoth(ctx, full)
	if err != nil || last.Meets(start) {
		return full, err
	}
	limit, behind := last.Span, !kept.Meets(last.Span)
	// An undiscounted value can jump at radius 0, and then every radius shows the change.
	for end := full; spacing.Mul(exact.Int(intervals)).Less(end); end = last.radius {
		last, kept, err = s.probeBoth(ctx, chart.RoundAbove(end.Mul(exact.Frac(2, 5))))
		if err != nil || !mostOfTheWay(start, last.Span, limit) || behind && last.Finite() && kept.Meets(last.Span) {
			return end, err
		}
	}
	return last.radius, nil
}

// mostOfTheWay reports whether a value is four fifths of the way from a start to a limit. If either is infinite, that is once it has jumped.
func mostOfTheWay(start, at, limit exact.Span) bool {
	if !start.Finite() || !at.Finite() || !limit.Finite() {
		return at.Finite() == limit.Finite() && !at.Meets(start)
	}
	whole, part := limit.Middle().Sub(start.Middle()), at.Middle().Sub(start.Middle())
	return whole.Abs().Mul(exact.Frac(4, 5)).AtMost(part.Abs())
}
