package sensitivity

import (
	"cmp"
	"context"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// track solves one model at one radius after another, each time starting from what
// the times before found. A start only saves work: every result is proved afresh.
// A copy of a track goes on by itself.
type track struct {
	m       *flat.Model
	options solver.Options

	result *solver.Result // the latest
	recent [3]estimate    // the latest first
}

// estimate is about the value of every state at a radius.
type estimate struct {
	radius exact.Number
	values []float64
}

// at returns the model with the radius.
func (t *track) at(radius exact.Number) (*model.Model, error) {
	m, err := t.m.With(flat.Flags{Radius: radius.Text()})
	if err != nil {
		return nil, err
	}
	return flat.Wrap[model.Model](m), nil
}

// optionsAt returns the solver's options, with the radius before its reports.
func (t *track) optionsAt(radius exact.Number) solver.Options {
	options := t.options
	if report := options.Progress; report != nil {
		options.Progress = func(stage string) { report("radius " + radius.Brief() + ": " + stage) }
	}
	return options
}

func (t *track) solve(ctx context.Context, radius exact.Number) (sample, error) {
	if t.result == nil || !radius.Equal(t.recent[0].radius) {
		m, err := t.at(radius)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return sample{}, err
		}
		options := t.optionsAt(radius)
		options.WarmStart, options.Guess = t.result, t.guess(radius)
		result, err := solver.Solve(ctx, m, options)
		if err != nil {
			return sample{}, err
		}
		latest := estimate{radius, make([]float64, t.m.States())}
		for s := range latest.values {
			latest.values[s] = result.Estimate(s)
		}
		t.result, t.recent = result, [...]estimate{latest, t.recent[0], t.recent[1]}
	}
	return sample{radius, t.bounds(t.m.Initial)}, nil
}

// bounds returns the latest bounds on a state's value.
func (t *track) bounds(s int) exact.Span {
	lower, upper := t.result.Bounds(s)
	return exact.SpanOf(lower, upper, t.result.Infinite(s))
}

// guess continues the parabola, or else the line, through the recent estimates, if the radius is near enough for that to help.
func (t *track) guess(radius exact.Number) []float64 {
	for n := len(t.recent); n >= 2; n-- {
		weights, near := lagrange(t.recent[:n], radius)
		if !near {
			continue
		}
		values := make([]float64, t.m.States())
		for i, weight := range weights {
			for s, v := range t.recent[i].values {
				values[s] += weight * v
			}
		}
		return values
	}
	return nil
}

// lagrange returns the weight of each estimate in the polynomial through them all, unless one would magnify its errors much.
func lagrange(known []estimate, radius exact.Number) (weights []float64, near bool) {
	const heaviest = 5
	for i, own := range known {
		weight := 1.0
		for j, other := range known {
			if gap := own.radius.Sub(other.radius); j != i && !gap.IsZero() {
				weight *= radius.Sub(other.radius).Quo(gap).Float64()
			} else if j != i {
				return nil, false
			}
		}
		if own.values == nil || !(math.Abs(weight) <= heaviest) {
			return nil, false
		}
		weights = append(weights, weight)
	}
	return weights, true
}
