package horizon

import (
	"context"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/progress"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// ring returns a cycle of states with the given costs. The first state may also pay 1/2 to skip the second.
func ring(t sample.Fataler, steps int, costs []int) *flat.Model {
	n := len(costs)
	text := fmt.Sprintf("horizon: %d\nstates:\n  s0: {actions: {next: {cost: %d, next: {s1: 1}}, skip: {cost: 1/2, next: {s%d: 1}}}}\n", steps, costs[0], 2%n)
	for s := 1; s < n; s++ {
		text += fmt.Sprintf("  s%d: {cost: %d, next: {s%d: 1}}\n", s, costs[s], (s+1)%n)
	}
	return flat.Of(sample.YAML(t, text))
}

// halves returns twice the values of a ring by plain induction.
func halves(steps int, costs []int) []int {
	n := len(costs)
	v := make([]int, n)
	for range steps {
		next := make([]int, n)
		for s := range n {
			next[s] = 2*costs[s] + v[(s+1)%n]
		}
		next[0] = min(next[0], 1+v[2%n])
		v = next
	}
	return v
}

func TestPeriodsAreExtrapolatedWithScheduleAndCertificate(t *testing.T) {
	ctx, periodic := context.Background(), 0
	sample.Check(t, func(t *rapid.T) {
		steps, costs := rapid.IntRange(90, 160).Draw(t, "steps"), rapid.SliceOfN(rapid.IntRange(-2, 2), 2, 4).Draw(t, "costs")
		p := newProblem(ring(t, steps, costs), task.Options{})
		if rapid.Bool().Draw(t, "exactly") {
			sample.Must(t, p.exactly(ctx))
		} else {
			sample.Must(t, p.precisely(ctx, 64, nil))
		}
		if len(p.best.cycle.levels) > 1 {
			periodic++
		}
		state, paid := 0, exact.Number{}
		sample.Must(t, p.best.schedule(ctx, func(_ int, policy enclosure.Policy) error {
			row := int(policy.Row[state])
			state, paid = int(p.m.To[p.m.FirstEdge[row]]), paid.Add(p.m.Payoff.At(row))
			return nil
		}))
		for s, twice := range halves(steps, costs) {
			want := exact.Frac(twice, 2)
			if !p.best.last.Lower[s].Equal(want) || !p.best.last.Upper[s].Equal(want) || s == 0 && !paid.Equal(want) {
				t.Fatalf("state %d: got %v to %v, and the schedule pays %v; want %v", s, p.best.last.Lower[s], p.best.last.Upper[s], paid, want)
			}
		}
		_, err := p.best.certificate(ctx, p.m, "")
		sample.Must(t, err)
	})
	if periodic == 0 {
		t.Error("no period was found")
	}
}

func TestAMillionAlternatingStepsAreNotTaken(t *testing.T) {
	p := newProblem(flat.Of(sample.YAML(t, "{horizon: 999999, states: {a: {cost: 1, next: {b: 1}}, b: {cost: -1, next: {a: 1}}}}")), task.Options{})
	sample.Must(t, p.precisely(context.Background(), 32, nil))
	if last := p.best.last; p.best.taken > 100 || !last.Lower[0].Equal(exact.One) || !last.Upper[1].Equal(exact.Int(-1)) {
		t.Errorf("after %d steps: %v to %v", p.best.taken, last.Lower, last.Upper)
	}
}

func TestLongExactWorkIsAnnounced(t *testing.T) {
	for steps, long := range map[int]bool{1000: false, 1_000_000: true} {
		m := flat.Of(sample.YAML(t, fmt.Sprintf("{horizon: %d, discount: 0.9, states: {a: {cost: 1, next: {a: 1/3, b: 2/3}}, b: {next: {a: 1/7, b: 6/7}}}}", steps)))
		ctx, stop := context.WithCancel(context.Background())
		warned := false
		err := newProblem(m, task.Options{}).exactly(progress.With(ctx, progress.Listener{Warn: func(string) {
			warned = true
			stop()
		}}))
		stop()
		if warned != long || (err != nil) != long {
			t.Errorf("%d steps: warned %v, error %v", steps, warned, err)
		}
	}
}

// plain draws a model without uncertainty whose payoffs are at least 0, or that has a target.
func plain(t *rapid.T) *flat.Model {
	n, word := rapid.IntRange(2, 5).Draw(t, "states"), rapid.SampledFrom([]string{"cost", "reward", ""}).Draw(t, "word")
	pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
	text := "horizon: " + pick("1", "2", "9", "60") + "\n"
	if word == "" {
		text += "target: [s1]\nobjective: " + pick("maximize", "minimize") + "\n"
	}
	text += "states:\n"
	for s := range n {
		text += fmt.Sprintf("  s%d:\n", s)
		if word != "" {
			text += "    final: " + pick("0", "0", "0.1", "7") + "\n"
		}
		text += "    actions:\n"
		for a := range rapid.IntRange(1, 2).Draw(t, "actions") {
			to := rapid.IntRange(0, n-1).Draw(t, "to")
			first, payoff := pick("1/3, s%d: 2/3", "1e-60, s%d: 1", "0, s%d: 1"), ""
			if word != "" {
				payoff = word + ": " + pick("0", "0", "1", "1/7", "1e-70") + ", "
			}
			text += fmt.Sprintf("      a%d: {%snext: {s%d: "+first+"}}\n", a, payoff, to, (to+1)%n)
		}
	}
	return flat.Of(sample.YAML(t, text))
}

func TestScaledBoundsAreRelativeAndCertified(t *testing.T) {
	ctx := context.Background()
	sample.Check(t, func(t *rapid.T) {
		p := newProblem(plain(t), task.Options{})
		sample.Must(t, p.exactly(ctx))
		want := p.best.last.Lower
		p.relative = []int32{0}
		width := enclosure.Width{Epsilon: exact.Frac(1, rapid.SampledFrom([]int{2, 1e6}).Draw(t, "epsilon")), Relative: p.relative}
		if p.scaledStage(width) == nil {
			t.Fatal("the stage does not apply")
		}
		sample.Must(t, p.inFloats(ctx, width))
		got := p.best.last
		for s, v := range want {
			if v.Less(got.Lower[s]) || got.Upper[s].Less(v) {
				t.Fatalf("state %d: [%s, %s] excludes %s", s, got.Lower[s].Brief(), got.Upper[s].Brief(), v.Brief())
			}
		}
		if !width.Settled(got) && (want[0].IsZero() || want[0].Abs().Float64() > 1e-185) {
			t.Fatalf("[%s, %s] is too wide", got.Lower[0].Brief(), got.Upper[0].Brief())
		}
		_, err := p.best.certificate(ctx, p.m, "")
		sample.Must(t, err)
	})
}

// Absorbing states that pay differently give the states different rates. Slopes must hold even if they are taken far too early.
func TestSlopesHoldTheValuesOfEveryStepAndAreCertified(t *testing.T) {
	ctx, sloped := context.Background(), 0
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 4, sample.Any)
		spec.Discount, spec.Horizon = sample.Rat(rapid.SampledFrom([]string{"1", "0.99", "2/3"}).Draw(t, "discount")), new(40)
		for _, s := range []int{0, len(spec.States) - 1} {
			state := &spec.States[s]
			state.Actions = []model.Action{{Payoff: big.NewRat(int64(s), 3), Next: []model.Transition{{To: state.Name, P: big.NewRat(1, 1)}}}}
		}
		p := newProblem(flat.Of(sample.Build(t, spec)), task.Options{})
		how := pass{problem: p, begin: func() stage { return newPrecise(p, 80, nil) }, bits: 80, digits: digitsOf(80)}
		how.width.Epsilon = exact.Frac(1, 1000)
		st, taken := how.begin(), rapid.SampledFrom([]int{2, 12}).Draw(t, "taken")
		var before *enclosure.Enclosure
		for k := 1; k <= taken; k++ {
			before = how.enclose(st)
			sample.Must(t, st.advance(ctx, k))
		}
		now := how.keepLevel(st)
		slopes, narrow := how.slopes(ctx, before, now, taken)
		if narrow {
			sloped++
		}
		found := solution{pass: how, taken: taken, cycle: cycle{levels: []*enclosure.Enclosure{now}, slopes: slopes}}
		_, err := found.certificate(ctx, p.m, "")
		sample.Must(t, err)
	})
	if sloped == 0 {
		t.Error("no slopes were narrow")
	}
}

// Nature keeps a failed pump failed, while the others are serviced at every step.
func TestStatesThatGainAtDifferentRatesAreExtrapolatedInFloats(t *testing.T) {
	p := newProblem(flat.Of(sample.YAML(t, `{horizon: 1000000, radius: 1, states: {
		good: {actions: {run: {cost: 1, next: {good: 1, failed: 0}}, service: {cost: 3, next: {good: 1}}}},
		failed: {cost: 20, next: {good: 1/2, failed: 1/2}}}}`)), task.Options{})
	sample.Must(t, p.inFloats(context.Background(), usualWidth))
	last := p.best.last
	for s, want := range []exact.Number{exact.Int(2_999_998), exact.Int(20_000_000)} {
		if p.best.taken > 5000 || want.Less(last.Lower[s]) || last.Upper[s].Less(want) || !usualWidth.Settled(last) {
			t.Errorf("after %d steps: %v to %v", p.best.taken, last.Lower[s], last.Upper[s])
		}
	}
}
