package certificate_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// mustJudge fails unless the checker and Z3 both accept, if want is empty, or both reject, the checker for that reason.
func mustJudge(t *testing.T, m *model.Model, c *certificate.Certificate, want string) {
	t.Helper()
	_, err := certificate.Check(background, m, c)
	if (err == nil) != (want == "") || err != nil && (!errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), want)) {
		t.Errorf("got %v, want %q", err, want)
	}
	if accepted := z3Accepts(t, m, c); accepted != (want == "") {
		t.Errorf("Z3 accepts it: %t", accepted)
	}
}

func TestEachRuleAcceptsAndRejects(t *testing.T) {
	for _, p := range proofs {
		for _, e := range append([]edit{{name: "as it is"}}, p.edits...) {
			t.Run(p.name+"/"+e.name, func(t *testing.T) {
				t.Parallel()
				m, c := p.build(t, e.pairs...)
				mustJudge(t, m, read(t, written(t, c)), e.want)
			})
		}
	}
}

func TestTheClaimNamesTheObjective(t *testing.T) {
	for want, p := range map[string]proof{
		`In this model, the minimal expected total cost from state "a" (discount 1, horizon 3) is at least 3/2: the answer is yes.`:                                 horizon,
		`In this model, the maximal probability of reaching "goal" before "fail" from state "s" (discount 1) is 1/2, and every state has exactly its stated value.`: waiting,
	} {
		m, c := p.build(t)
		if got, err := certificate.Check(background, m, c); got != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func number(num, den int) certificate.Number { return certificate.Number(exact.Frac(num, den)) }

// Every vector that is constant on a and b, and right on c, is a fixed point in
// some direction. Of all bounds, ranks and witnesses, the value is accepted and nothing above it.
func TestNoRanksProveMoreThanTheLeastFixedPoint(t *testing.T) {
	const maze = `{target: [goal], avoid: [fail], threshold: 0, objective: %s, nature: %s, states: {
		a: {actions: {on: {next: {b: 1}}, out: {next: {goal: 1/2, fail: 1/2}}}}, b: {actions: {on: {next: {a: 1}}, out: {next: {c: 1}}}},
		c: {next: {a: [0, 1], goal: [0, 1]}}, goal: {next: {goal: 1}}, fail: {next: {fail: 1}}}}`
	for direction, halves := range map[[2]string][3]int{
		{"maximize", "worst"}: {1, 1, 1}, {"maximize", "best"}: {2, 2, 2}, {"minimize", "worst"}: {0, 0, 2}, {"minimize", "best"}: {0, 0, 0},
	} {
		m := sample.YAML(t, fmt.Sprintf(maze, direction[0], direction[1]))
		name, proved := digest(t, m), false
		for code := range 27 * 27 * 12 {
			next := func(n int) (digit int) { digit, code = code%n, code/n; return digit }
			bounds := [3]int{next(3), next(3), next(3)}
			c := mazeClaim(bounds, direction[0] == "minimize", (direction[0] == "minimize") == (direction[1] == "worst"), next)
			c.Model = name
			if _, err := certificate.Check(background, m, c); err != nil {
				continue
			}
			if proved = proved || bounds == halves; bounds[0] > halves[0] || bounds[1] > halves[1] || bounds[2] > halves[2] {
				t.Fatalf("%v: this is accepted:\n%s", direction, written(t, c))
			}
		}
		if !proved {
			t.Errorf("%v: the value itself cannot be proved", direction)
		}
	}
}

// mazeClaim states lower bounds, in halves, with the ranks and witnesses that next picks.
func mazeClaim(halves [3]int, everyAction, exhibit bool, next func(n int) int) *certificate.Certificate {
	c := &certificate.Certificate{
		Format: certificate.Format2, State: new("a"), Threshold: new(certificate.Number), Answer: "yes",
		Lower: map[string]certificate.Number{"goal": number(1, 1), "fail": {}}, Ranks: map[string]certificate.Number{"goal": number(-1, 1)},
	}
	for s, state := range []string{"a", "b", "c"} {
		c.Lower[state], c.Ranks[state] = number(halves[s], 2), number(next(3), 1)
		witnesses := []certificate.Witness{{State: state, Action: "on", Rule: certificate.Centre}, {State: state, Action: "out", Rule: certificate.Centre}}
		switch {
		case state == "c" && exhibit:
			k := next(3)
			witnesses = []certificate.Witness{{State: state, Rule: certificate.Distribution, X: []certificate.Number{number(k, 2), number(2-k, 2)}}}
		case state == "c":
			witnesses = []certificate.Witness{{State: state, Rule: certificate.Box}}
		case !everyAction:
			witnesses = witnesses[next(2):][:1]
		}
		if halves[s] > 0 {
			c.LowerWitnesses = append(c.LowerWitnesses, witnesses...)
		}
	}
	return c
}

func TestACertificateHoldsForEveryFileWithItsDigest(t *testing.T) {
	for _, norm := range []string{"1", "2", "inf"} {
		var models []*model.Model
		for _, row := range []string{"{cost: 5, next: {a: {p: 1/2, cost: 1}, b: 1/2}}", "{next: {a: {p: 1/2, cost: 6}, b: {p: 1/2, cost: 5}}}"} {
			models = append(models, sample.YAML(t, "{discount: 1/2, radius: 1/5, norm: "+norm+", states: {a: "+row+", b: {next: {b: 1}}}}"))
		}
		mustJudge(t, models[0], solved(t, models[1]), "")
		mustJudge(t, models[1], solved(t, models[0]), "")
	}
}

// With the best θ and μ the rules l1 and box give nature's optimum itself, so exact values pass whatever those keys say.
func TestTheCheckerFindsTheBestThetaAndMu(t *testing.T) {
	for i, spec := range examples(40, 5, sample.Polyhedral) {
		m := sample.Build(t, spec)
		c := exactly(t, m)
		values := make([]*big.Rat, len(spec.States))
		for s, state := range spec.States {
			values[s] = c.Lower[state.Name].Rat()
		}
		if fmt.Sprint(sample.Backup(spec, values)) != fmt.Sprint(values) {
			t.Fatalf("model %d: the values are not exact", i)
		}
		for _, witnesses := range [][]certificate.Witness{c.LowerWitnesses, c.UpperWitnesses} {
			for j := range witnesses {
				witnesses[j].Theta, witnesses[j].Mu = number(1000, 1), number(-1000, 1)
			}
		}
		mustJudge(t, m, c, "")
	}
}

func TestEachVersionHasItsOwnKeys(t *testing.T) {
	m := sample.YAML(t, shapes)
	twice := strings.Replace(byHand, `{"rule": "centre", "state": "point"},`, strings.Repeat(`{"rule": "centre", "state": "point"},`, 2), 1)
	mustJudge(t, m, read(t, twice), "")
	mustJudge(t, m, read(t, strings.Replace(twice, "certificate/1", "certificate/2", 1)), "two witnesses")
	mustJudge(t, m, read(t, strings.Replace(byHand, "certificate/1", "certificate/2", 1)), "")
	for want, changes := range map[string][]func(*certificate.Certificate){
		"index, p and escape need": {
			func(c *certificate.Certificate) { c.LowerWitnesses[0].Index = number(1, 1) },
			func(c *certificate.Certificate) { c.UpperWitnesses[0].P = number(1, 1) },
			func(c *certificate.Certificate) { c.UpperWitnesses[0].Escape = new(certificate.Escape) },
		},
		" rmdp-certificate/2": {func(c *certificate.Certificate) { c.Flags.Rectangular = "action" }},
		"the format is":       {func(c *certificate.Certificate) { c.Format = "" }},
	} {
		for _, apply := range changes {
			c := read(t, byHand)
			apply(c)
			mustJudge(t, m, c, want)
		}
	}
	for want, flags := range map[string][]model.Flags{certificate.Format: {{}, {Radius: "0"}}, certificate.Format2: {{Horizon: "1"}, {Rectangular: "action"}}} {
		for _, f := range flags {
			changed, err := m.With(f)
			if sample.Must(t, err); certificate.FormatFor(changed) != want {
				t.Errorf("%+v: want %s", f, want)
			}
		}
	}
}
