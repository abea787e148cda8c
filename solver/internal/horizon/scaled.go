package horizon

import (
	"context"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/sweep"
)

// scaled is the stage for a relative width in a model of [sweep.Points]. It takes one vector v through the steps,
// in the model's own terms at least 0, and level k is (1 ± k·η)·v ± 2·k·Least, rounded to scaledDigits.
//
// No payoff is below 0, so T(θ·v) ≥ θ·Tv for θ ≤ 1, and the reverse for θ ≥ 1. Thus each level follows from the one
// before if η covers the error of a step and the rounding of both. A state at 0 has met no payoff, and is worth that.
type scaled struct {
	*problem
	points      *sweep.Points
	eta         float64
	k           int
	now, before []float64 // in cost terms
	choices     enclosure.Policy
	resting     bool // a step no longer changes v
}

// scaledDigits keep a certificate short, and most of its checker's arithmetic within machine words.
const scaledDigits = 15

// scaledStage returns how to begin that stage, or nil if it cannot give the width.
func (p *problem) scaledStage(width enclosure.Width) func() stage {
	if width.Relative == nil {
		return nil
	}
	points := p.floats.Points()
	if points == nil {
		return nil
	}
	eta := 2 * (points.Error + 1e-14)
	if 8*float64(p.steps)*eta > min(width.Epsilon.Float64(), 1) {
		return nil
	}
	return func() stage {
		return &scaled{problem: p, points: points, eta: eta, now: p.startInFloats(0), before: p.startInFloats(0), choices: enclosure.FirstRows(p.m)}
	}
}

func (f *scaled) advance(ctx context.Context, k int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	f.k = k
	if f.resting {
		return nil
	}
	var changed atomic.Bool
	parallel.Each(len(f.now), 8*block, func(from, to int) {
		if f.points.Step(f.now, f.before, f.choices.Row, from, to) {
			changed.Store(true)
		}
	})
	f.now, f.before, f.resting = f.before, f.now, !changed.Load()
	return nil
}

// bound returns one side of level k in a state whose cost-to-go is about v, before it is rounded.
func (f *scaled) bound(v float64, k int, side flat.Side) float64 {
	margin := float64(k) * (f.eta*math.Abs(v) + 2*sweep.Least)
	switch {
	case v == 0:
		return 0
	case (v > 0) == (side == flat.Above):
		return v + math.Copysign(margin, v)
	}
	return math.Copysign(max(0, math.Abs(v)-margin), v)
}

func (f *scaled) side(side flat.Side) []exact.Number {
	bounds := make([]exact.Number, len(f.now))
	parallel.Each(len(bounds), 4096, func(from, to int) {
		var text []byte
		for s := from; s < to; s++ {
			if f.m.End(s) == flat.Target {
				bounds[s] = f.start(s)
			} else if f.now[s] != 0 {
				text = strconv.AppendFloat(text[:0], f.bound(f.now[s], f.k, side), 'e', scaledDigits-1, 64)
				rounded, _ := exact.Parse(string(text))
				bounds[s] = enclosure.Clamp(f.m, rounded)
			}
		}
	})
	return bounds
}

func (f *scaled) policy() enclosure.Policy { return f.choices }

// trend allows for the rounding of both levels. A bound that is cut back to [0, 1] moves by less, and
// then a target, which does not move, has brought 0 between the two ends.
func (f *scaled) trend() trend {
	least, most := math.Inf(1), math.Inf(-1)
	for s, now := range f.now {
		before := f.before[s]
		rounding := f.eta*(math.Abs(now)+math.Abs(before)) + sweep.Least
		least = min(least, f.bound(now, f.k, flat.Below)-f.bound(before, f.k-1, flat.Below)-rounding)
		most = max(most, f.bound(now, f.k, flat.Above)-f.bound(before, f.k-1, flat.Above)+rounding)
	}
	values := among(f.now, f.relative)
	return trend{exact.Near(least), exact.Near(most), exact.Near(slices.Min(values)), exact.Near(slices.Max(values))}
}
