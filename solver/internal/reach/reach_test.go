package reach

import (
	"context"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/task"
)

func analysed(t sample.Fataler, m *flat.Model) *search {
	s := newSearch(m, task.Options{})
	sample.Must(t, s.analyse(context.Background()))
	return s
}

func numbers(t *testing.T, texts ...string) (xs []exact.Number) {
	for _, text := range texts {
		x, err := exact.Parse(text)
		sample.Must(t, err)
		xs = append(xs, x)
	}
	return xs
}

func boundsText(s *search) (texts []string) {
	for state := range int32(s.M.States()) {
		texts = append(texts, s.bound(flat.Below, state).Text()+" "+s.bound(flat.Above, state).Text())
	}
	return texts
}

func TestGraphAnalysisSettlesWhatNeedsNoArithmetic(t *testing.T) {
	const states = `states: {
  shut: {next: {shut: [0, 1], home: [0, 1]}}, sure: {next: {sure: 1/2, home: 1/2}}, risky: {next: {shut: 1/2, home: 1/2}}, home: {next: {home: 1}}}}`
	for head, want := range map[string][]string{
		"{target: [home], ":               {"0 0", "1 1", "0 1", "1 1"},
		"{target: [home], nature: best, ": {"1 1", "1 1", "1 1", "1 1"},
		"{until: [home], ":                {"inf inf", "0 inf", "inf inf", "0 0"},
		"{discount: 1, ":                  {"0 0", "0 0", "0 0", "0 0"},
	} {
		s := analysed(t, flat.Of(sample.YAML(t, head+states)))
		sample.Must(t, s.findCertain(context.Background()))
		if got := boundsText(s); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", head, got, want)
		}
	}
}

// A step costs 1 and repeats with probability 1/2. If the run stops with δ and is then worth −1, v = (1 − δ)·(1 + v/2) − δ.
func TestBothArithmeticsSolveTheSameGame(t *testing.T) {
	const bits, delta = 10, 0x1p-10
	for _, inFloats := range []bool{true, false} {
		s := analysed(t, flat.Of(sample.YAML(t, `{discount: 1, states: {
  s: {actions: {dear: {cost: 3, next: {home: 1}}, try: {cost: 1, next: {s: 1/2, home: 1/2}}}}, home: {next: {home: 1}}}}`)))
		if !inFloats {
			s.floats = nil
		}
		_, err := s.playFirst(context.Background(), precision{width: 2, stop: bits})
		sample.Must(t, err)
		if got, want := s.guess.near[0], (1-2*delta)/(1-(1-delta)/2); math.Abs(got-want) > delta/8 || s.chosen[0] != 1 {
			t.Errorf("in floats %t: got %v by row %d, want %v", inFloats, got, s.chosen[0], want)
		}
	}
}

func TestWaitingProvesNothing(t *testing.T) {
	const idle = `states: {s: {actions: {wait: {next: {s: 1}}, go: {reward: 5, next: {home: 1}}}}, home: {next: {home: 1}}}}`
	s := analysed(t, flat.Of(sample.YAML(t, "{discount: 1, "+idle)))
	for _, c := range []struct {
		side          flat.Side
		bound, second string
		want          bool
	}{
		{flat.Below, "4.9", "", true}, {flat.Below, "5", "", false}, {flat.Below, "6", "", false},
		{flat.Below, "5", "4", true}, {flat.Below, "6", "4", false}, {flat.Below, "5", "5", false},
		{flat.Above, "5", "", true}, {flat.Above, "4.9", "", false},
	} {
		b := s.bounding(c.side, numbers(t, c.bound, "0"), 64)
		if c.second != "" {
			b.withSecond(numbers(t, c.second, "0"))
		}
		got, err := b.confirm(context.Background(), s.order, []int32{0, 2})
		sample.Must(t, err)
		if got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
	}
}

func TestRanksOrderOnlyTiesThatEscape(t *testing.T) {
	s := analysed(t, flat.Of(sample.YAML(t, `{target: [won], states: {far: {actions: {wait: {next: {far: 1}}, on: {next: {near: 1}}}},
  near: {actions: {back: {next: {far: 1}}, bet: {next: {won: 1/2, lost: 1/2}}}}, won: {}, lost: {next: {lost: 1}}}}`)))
	for bound, want := range map[string][]int32{"1/2": {2, 1, 0, 0}, "2/3": {waiting, waiting, 0, 0}} {
		k := newRanking(s.bounding(flat.Below, numbers(t, bound, bound, "1", "0"), 64), slices.Clone(s.M.FirstRow))
		_, err := k.rankAll(context.Background(), s.order)
		sample.Must(t, err)
		if !slices.Equal(k.rank, want) {
			t.Errorf("%s: got the ranks %v, want %v", bound, k.rank, want)
		}
	}
}

// The bounds are of any size and sign, and cancel with the payoffs.
func TestFloatsEncloseTheExactStep(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 6, append([]int{sample.Scenarios}, sample.Polyhedral...))
		spec.Discount = big.NewRat(1, 1)
		p := newProblem(flat.Of(sample.Build(t, spec)))
		var v []exact.Number
		var values []*big.Rat
		for range spec.States {
			x := sample.Rat(rapid.SampledFrom([]string{"0", "-1/3", "-2/3", "4/3", "1e-30", "-1e30", "0.33333333333333333"}).Draw(t, "bound"))
			v, values = append(v, exact.FromRat(x)), append(values, x)
		}
		j, r := p.bounding(flat.Below, v, 64).judge(), int32(0)
		for _, state := range spec.States {
			for _, action := range state.Actions {
				lo, hi := j.bracket(j.bounding, r)
				if q := sample.Q(spec, action, values); new(big.Rat).SetFloat64(lo).Cmp(q) > 0 || new(big.Rat).SetFloat64(hi).Cmp(q) < 0 {
					t.Fatalf("row %d: %v is not in [%v, %v]", r, q, lo, hi)
				}
				r++
			}
		}
	})
}
