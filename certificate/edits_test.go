package certificate_test

import (
	"flag"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

var (
	editSeed  = flag.Uint64("edits.seed", 1, "the seed of the random edits")
	editCount = flag.Int("edits.count", 12, "how many to make of each certificate")
)

var allRules = []certificate.Rule{
	certificate.Centre, certificate.Distribution, certificate.L1, certificate.Box, certificate.Lp,
	certificate.Weighted, certificate.Shared, certificate.Scenario, certificate.Scenarios,
}

// editor makes small random changes to a certificate.
type editor struct {
	*rand.Rand
	states []string
}

func pick[T any](e editor, among ...T) T { return among[e.IntN(len(among))] }

func (e editor) nudge(x certificate.Number) certificate.Number {
	if x.Inf() != 0 {
		return certificate.Number(pick(e, exact.Number(x).Neg(), exact.One))
	}
	n, by := exact.Number(x), exact.Frac(pick(e, -1, 1), pick(e, 1, 10, 1_000_000_000_000))
	return certificate.Number(pick(e, n.Add(by), n.Add(by), n.Add(by), n.Neg(), exact.Number{}, exact.One))
}

func (e editor) vector(v []certificate.Number) []certificate.Number {
	if len(v) == 0 || e.IntN(4) == 0 {
		return pick(e, nil, append(v, certificate.Number{}))
	}
	i, j := e.IntN(len(v)), e.IntN(len(v))
	before := exact.Number(v[i])
	if v[i] = e.nudge(v[i]); e.IntN(2) == 0 { // keep the sum
		v[j] = certificate.Number(exact.Number(v[j]).Add(before).Sub(exact.Number(v[i])))
	}
	return v
}

func (e editor) witness(w *certificate.Witness, other certificate.Witness) {
	pick(e,
		func() { w.Rule = pick(e, allRules...) }, func() { w.Action = other.Action }, func() { w.State = other.State },
		func() { w.X = e.vector(w.X) }, func() { w.X = e.vector(w.X) }, func() { w.T = e.vector(w.T) }, func() { w.N = e.nudge(w.N) },
		func() { w.Second = pick(e, nil, &certificate.Escape{N: e.nudge(w.N), T: e.vector(slices.Clone(w.T))}) },
		func() { w.P = e.nudge(w.P) }, func() { w.Index = e.nudge(w.Index) }, func() { w.Mu, w.Theta = e.nudge(w.Mu), e.nudge(w.Theta) },
		func() {
			if w.Escape == nil {
				w.Escape = new(certificate.Escape)
			}
			pick(e, func() { w.Escape = nil }, func() { w.Escape.N = e.nudge(w.Escape.N) }, func() { w.Escape.T = e.vector(w.Escape.T) })()
		})()
}

func (e editor) side(bounds map[string]certificate.Number, witnesses *[]certificate.Witness) {
	state, n := pick(e, e.states...), len(*witnesses)
	switch choice := e.IntN(10); {
	case choice < 3 && bounds != nil:
		bounds[state] = pick(e, e.nudge(bounds[state]), e.nudge(bounds[state]), bounds[pick(e, e.states...)])
	case choice == 3:
		delete(bounds, state)
		*witnesses = slices.DeleteFunc(*witnesses, func(w certificate.Witness) bool { return w.State == state })
	case n == 0:
		*witnesses = []certificate.Witness{{State: state, Rule: certificate.Centre}}
	case choice == 4:
		i := e.IntN(n)
		*witnesses = slices.Delete(*witnesses, i, i+1)
	case choice == 5:
		*witnesses = append(*witnesses, pick(e, *witnesses...))
		(*witnesses)[n].Action = pick(e, *witnesses...).Action
	default:
		e.witness(&(*witnesses)[e.IntN(n)], pick(e, *witnesses...))
	}
}

func (e editor) total(bounds map[string]certificate.Number, t *certificate.Total) {
	state := pick(e, e.states...)
	change := func(numbers *map[string]certificate.Number, x certificate.Number) {
		*numbers = maps.Collect(maps.All(*numbers))
		(*numbers)[state] = x
	}
	pick(e,
		func() { change(&t.Second, e.nudge(t.Second[state])) }, func() { change(&t.Base, e.nudge(t.Base[state])) },
		func() { change(&t.Ranks, number(e.IntN(3), 1)) }, func() { t.Large = e.nudge(t.Large) }, func() { delete(t.Second, state) },
		func() { bounds[state] = certificate.Number(exact.Inf(pick(e, -1, 1))) })()
}

func (e editor) edit(c *certificate.Certificate) {
	switch choice := e.IntN(12); {
	case choice < 6 && c.Format == certificate.Format3 && c.Lower != nil && c.Upper != nil:
		pick(e, func() { e.total(c.Lower, &c.LowerTotal) }, func() { e.total(c.Upper, &c.UpperTotal) })()
	case choice < 3 && len(c.Ranks) > 0:
		c.Ranks[pick(e, e.states...)] = e.nudge(c.Ranks[pick(e, slices.Sorted(maps.Keys(c.Ranks))...)])
	case choice == 0 && len(c.Steps) > 0:
		c.Steps[e.IntN(len(c.Steps))] = pick(e, c.Steps...)
	case choice < 7 && len(c.Steps) > 0:
		step := &c.Steps[e.IntN(len(c.Steps))]
		pick(e, func() { e.side(step.Lower, &step.LowerWitnesses) }, func() { e.side(step.Upper, &step.UpperWitnesses) })()
	default:
		pick(e, func() { e.side(c.Lower, &c.LowerWitnesses) }, func() { e.side(c.Upper, &c.UpperWitnesses) })()
	}
}

// mustAgree edits a valid certificate in so many ways, and returns how many of them leave it valid.
func mustAgree(t *testing.T, m *model.Model, original *certificate.Certificate, seed uint64, count int) (valid int) {
	t.Helper()
	e, text := editor{rand.New(rand.NewPCG(seed, *editSeed)), m.States()}, written(t, original)
	for range count {
		c := read(t, text)
		for range pick(e, 1, 1, 2) {
			e.edit(c)
		}
		_, err := certificate.Check(background, m, c)
		if z3Accepts(t, m, c) != (err == nil) {
			t.Fatalf("the checker says %v, and Z3 the opposite, of\n%s", err, written(t, c))
		} else if err == nil {
			valid++
		}
	}
	return valid
}

func TestTheCheckerAndZ3AgreeOnRandomEdits(t *testing.T) {
	t.Parallel()
	valid, total := 0, 0
	for i, p := range proofs {
		m, c := p.build(t)
		valid, total = valid+mustAgree(t, m, c, uint64(i), *editCount), total+*editCount
	}
	if t.Logf("%d of %d are valid", valid, total); valid < total/10 || valid > total*9/10 {
		t.Error("the edits test only one verdict")
	}
}

// anySpec draws a model with any objective, sets and given policy.
func anySpec(t *rapid.T) model.Spec {
	oneIn := func(n int) bool { return rapid.IntRange(1, n).Draw(t, "choice") == n }
	finite, aimed := oneIn(3), oneIn(2)
	shared, norms := (finite || !aimed) && oneIn(2), append([]int{sample.Scenarios, 1, 2}, sample.Polyhedral...)
	if shared {
		norms = []int{1, 2, 3}
	}
	spec := sample.Spec(t, 5, norms)
	if oneIn(2) {
		sample.Weigh(t, &spec, sample.Near)
	}
	if shared {
		sample.Share(&spec)
	}
	if oneIn(3) {
		sample.Lots(t, &spec)
	}
	if finite {
		spec.Horizon = new(3 - rapid.IntRange(0, 3).Draw(t, "steps"))
	}
	if aimed {
		aim(&spec)
	}
	return spec
}

// aim makes the last state a target and, among many, the one before it avoided.
func aim(spec *model.Spec) {
	last := len(spec.States) - 1
	if spec.Target, spec.Minimize, spec.Discount = []string{spec.States[last].Name}, !spec.Rewards, nil; last > 2 {
		spec.Avoid = []string{spec.States[last-1].Name}
	}
	for _, ended := range slices.Concat(spec.Target, spec.Avoid) {
		delete(spec.Lots, ended)
	}
	for _, state := range spec.States {
		for a, action := range state.Actions {
			state.Actions[a].Payoff = nil
			for _, next := range append(action.Scenarios, action.Next) {
				for j := range next {
					next[j].Payoff = nil
				}
			}
		}
	}
}

func TestTheCheckerAndZ3AgreeOnEditsOfTheSolversCertificates(t *testing.T) {
	t.Parallel()
	for i := range 3 * *editCount {
		m, prove := sample.Build(t, rapid.Custom(anySpec).Example(1000*int(*editSeed)+i)), solved
		if flat.Of(m).NeedPolyhedral() == nil && i%2 == 0 {
			prove = exactly
		}
		c := prove(t, m)
		mustJudge(t, m, c, "")
		mustAgree(t, m, c, uint64(i), 3)
	}
}
