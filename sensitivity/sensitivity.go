// Package sensitivity tells how much uncertainty a model can bear. It gives every ball
// one radius after another, and proves bounds on the initial state's value at each.
//
// The sets grow with the radius, so the value moves only one way, and the answer
// to the model's threshold changes at most once: at the critical radius.
package sensitivity

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/progress"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// Options say what to sweep. The zero value is the default.
type Options struct {
	// Radii are those of the points. Without any, eleven are chosen that show the change.
	Radii []*big.Rat

	// Solver tunes each point's bounds, and the decisions.
	Solver solver.Options
}

// Curve is the value against the radius.
type Curve struct {
	// Points are in the order of Options.Radii.
	Points []Point

	// Answer is the answer to the threshold at radius 0. It is empty without a threshold,
	// and Unknown if either it or the critical radius could not be settled.
	Answer solver.Answer

	// Critical holds two radii at most 10^-6 apart: the answer is that of radius 0
	// at the lower and the other at the upper. It is nil if the answer never changes.
	Critical *Bounds

	// Warnings say what the radius leaves alone.
	Warnings []string

	header            flat.Header
	initial           string
	measure, quantity string // what the value is, in short and in full
}

// Bounds enclose a number. An infinite one is nil.
type Bounds struct{ Lower, Upper *big.Rat }

// Point holds proven bounds on the initial state's value at one radius.
type Point struct {
	Radius  *big.Rat
	Best    Bounds // of the best policy for this radius
	Nominal Bounds // of the policy that is best at radius 0, to within the solver's epsilon

	// Changes tell how the best policy differs from that of the next smaller radius among
	// the points, or of radius 0. Only states that the initial one can reach are looked at.
	Changes []Change

	// A total payoff at discount 1 may be infinite, or become so as the radius grows. Why says why the best policy's is.
	BestInfinite, NominalInfinite solver.Infinite
	Why                           string
}

func (p *Point) best() exact.Span { return exact.SpanOf(p.Best.Lower, p.Best.Upper, p.BestInfinite) }

func (p *Point) nominal() exact.Span {
	return exact.SpanOf(p.Nominal.Lower, p.Nominal.Upper, p.NominalInfinite)
}

// Change is a state in which the action that was best has become worse than
// another, or a randomised policy takes other actions. With a horizon it is about the first step.
type Change struct {
	State string   `json:"state"`
	From  []string `json:"from"` // the action, or those among which the policy randomises
	To    []string `json:"to"`
}

// Sweep proves the points of a model's curve and, if it has a threshold, finds the
// critical radius. If the context ends first, its error comes with the points proved so far.
func Sweep(ctx context.Context, m *model.Model, options Options) (*Curve, error) {
	whole := flat.Of(m)
	if err := whole.Check(); err != nil {
		return nil, err
	}
	radii := make([]exact.Number, len(options.Radii))
	for i, radius := range options.Radii {
		radii[i] = exact.FromRat(radius)
		if err := flat.CheckRadius(radii[i]); err != nil {
			return nil, err
		}
	}
	warnings, err := surveyBalls(whole)
	if err != nil {
		return nil, err
	}
	s := &sweep{
		curve: &Curve{Warnings: warnings, header: whole.Header, initial: whole.Names.At(whole.Initial), measure: chart.Measure(whole), quantity: whole.Quantity()},
		best:  track{m: whole.Reachable(), options: options.Solver},
	}
	s.started, s.solves = time.Now(), cmp.Or(len(radii), intervals+5)
	if whole.Threshold != nil {
		s.curve.Answer = solver.Unknown
		s.solves += 10
	}
	err = s.run(ctx, radii)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	return s.curve, err
}

// sweep is the work of one call.
type sweep struct {
	curve   *Curve
	best    track
	nominal track // without a model until it is needed
	apart   bool  // the best policy was not the nominal one at the latest point
	origin  track // best, as it stood at radius 0
	started time.Time
	solves  int      // about how many radii the sweep must probe; 0 once that has been said
	samples []sample // every radius at which the best policy's value was bounded
}

// sample is the best policy's value at a radius.
type sample struct {
	radius exact.Number
	exact.Span
}

func (s *sweep) run(ctx context.Context, radii []exact.Number) error {
	if _, err := s.probe(ctx, exact.Number{}); err != nil {
		return err
	}
	s.origin = s.best
	if len(radii) > 0 {
		if err := s.provePoints(ctx, radii); err != nil {
			return err
		}
		return s.findCritical(ctx)
	}
	err := s.findCritical(ctx)
	if err == nil {
		radii, err = s.chooseRadii(ctx)
	}
	if err != nil {
		return err
	}
	return s.provePoints(ctx, radii)
}

// probe bounds the best policy's value at a radius.
func (s *sweep) probe(ctx context.Context, radius exact.Number) (sample, error) {
	found, err := s.best.solve(ctx, radius)
	if err != nil {
		return found, err
	}
	s.samples = append(s.samples, found)
	expected := time.Since(s.started) * time.Duration(s.solves) / time.Duration(len(s.samples))
	if expected > 90*time.Second {
		progress.Warn(ctx, fmt.Sprintf("at this pace the sweep takes about %.0f minutes; fewer --radii or a larger --epsilon save time", expected.Minutes()))
		s.solves = 0
	}
	return found, nil
}

// provePoints goes through the radii upward, so that each solution starts from its neighbour's.
func (s *sweep) provePoints(ctx context.Context, radii []exact.Number) error {
	order := parallel.Ascending(len(radii))
	slices.SortStableFunc(order, func(i, j int32) int { return radii[i].Cmp(radii[j]) })
	points := make([]Point, len(radii))
	defer func() { s.curve.Points = slices.DeleteFunc(points, func(p Point) bool { return p.Radius == nil }) }()
	s.best, s.apart = s.origin, false
	held := policyOf(s.origin.m, s.origin.result)
	for _, i := range order {
		best, kept, err := s.probeBoth(ctx, radii[i])
		if err != nil {
			return err
		}
		changes, err := held.follow(ctx, &s.best, &s.nominal)
		if err != nil {
			return err
		}
		p := Point{Radius: radii[i].Rat(), Changes: changes}
		p.Best.Lower, p.Best.Upper, p.BestInfinite = best.Rats()
		p.Nominal.Lower, p.Nominal.Upper, p.NominalInfinite = kept.Rats()
		if !best.Finite() {
			p.Why = s.best.result.Why()
		}
		points[i] = p
	}
	return nil
}

// surveyBalls refuses a model on which the radius has no effect, and warns of sets that it leaves alone.
func surveyBalls(m *flat.Model) (warnings []string, err error) {
	balls, others := false, false
	for r := range m.Rows() {
		if m.Branches(r) {
			balls, others = balls || m.Set(r).Ball(), others || !m.Set(r).Ball()
		}
	}
	switch {
	case !balls && m.Flags.HasPolicy():
		return nil, fault.New("the model has no ball among the actions that the policy takes, so it has no radius to vary",
			"its value is the same at every radius, and rmdp solve gives it")
	case !balls && others:
		return nil, fault.New("the model has no ball, so it has no radius to vary: its sets are intervals or scenarios",
			"give its actions plain probabilities; from a log, rmdp estimate --set l1 makes balls")
	case !balls:
		return nil, fault.New("the model has no ball, so it has no radius to vary: every action has one successor",
			"list the other successors that nature may open, with the probability 0")
	case others:
		warnings = append(warnings, "only the balls change with the radius; intervals and scenarios stay as they are")
	}
	return warnings, nil
}
