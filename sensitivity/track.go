package sensitivity

import (
	"cmp"
	"context"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// track solves one model at one radius after another, each time starting from the
// result before. A start only saves work: every result is proved afresh.
// A copy of a track goes on by itself.
type track struct {
	m       *flat.Model
	options solver.Options

	result *solver.Result // the latest
	radius exact.Number   // its radius
}

// at returns the model with the radius, and the solver's options with the radius before its reports.
func (t *track) at(radius exact.Number) (*model.Model, solver.Options, error) {
	m, err := t.m.With(flat.Flags{Radius: radius.Text()})
	options := t.options
	if report := options.Progress; report != nil {
		options.Progress = func(stage string) { report("radius " + radius.Brief() + ": " + stage) }
	}
	return flat.Wrap[model.Model](m), options, err
}

func (t *track) solve(ctx context.Context, radius exact.Number) (sample, error) {
	if t.result == nil || !radius.Equal(t.radius) {
		m, options, err := t.at(radius)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return sample{}, err
		}
		options.WarmStart = t.result
		result, err := solver.Solve(ctx, m, options)
		if err != nil {
			return sample{}, err
		}
		t.result, t.radius = result, radius
	}
	return sample{radius, solution.Bounds(t.result, t.m.Initial)}, nil
}
