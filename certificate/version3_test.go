package certificate_test

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// The value is 2, and so are both bounds.
func TestEachRelationIsAnsweredAtATie(t *testing.T) {
	spec := sample.YAML(t, `{discount: 1/2, threshold: 2, states: {a: {cost: 1, next: {a: 1}}}}`).Spec()
	for relation, want := range map[string]string{
		">=": "is at least 2: the answer is yes", ">": "is at most 2: the answer is no", "<=": "is at most 2: the answer is yes", "<": "is at least 2: the answer is no",
	} {
		spec.Relation = relation
		m := sample.Build(t, spec)
		for _, asked := range []string{">=", ">", "<=", "<", "="} {
			for _, answer := range []string{"yes", "no"} {
				for _, side := range []string{"lower", "upper"} {
					c := read(t, fmt.Sprintf(`{"format": "rmdp-certificate/3", "model": %q, "state": "a", "relation": %q, "threshold": "2", "answer": %q, %q: {"a": "2"}}`,
						digest(t, m), asked, answer, side))
					valid := asked == relation && strings.HasSuffix(want, answer) && strings.Contains(want, "least") == (side == "lower")
					claim, err := certificate.Check(background, m, c)
					if (err == nil) != valid || valid && !strings.Contains(claim, want) || asked == relation && z3Accepts(t, m, c) != valid {
						t.Errorf("%s %s by the %s bound, where the model asks %s: %q, %v", asked, answer, side, relation, claim, err)
					}
				}
			}
		}
	}
}

func TestVersion3IsReadAsSpecified(t *testing.T) {
	for keys, want := range map[string]string{
		`"lower_list": [ "1" , 0,-2, "\u0032", 1 ], "lower": {}`: "",
		`"lower_list": [], "lower": {"a": "inf"}`:                "",
		`"lower_list": ["1"], "lower": {"a": "1"}`:               "both lower and lower_list",
		`"lower_list": [0]`:                                      "no place of an earlier one",
		`"lower_list": ["1", 1]`:                                 "no place of an earlier one",
		`"lower_list": ["1", -0]`:                                "no place of an earlier one",
		`"lower_list": ["1", 0.0]`:                               "no place of an earlier one",
		`"lower_list": ["1", null]`:                              "no place of an earlier one",
		`"lower_list": [["1"]]`:                                  "is no string",
		`"lower_list": ["1,2"]`:                                  "is no string",
		`"lower_list": [","]`:                                    "is no string",
		`"lower_list": [""]`:                                     "not a number",
		`"lower_list": "1"`:                                      "no list",
		`"lower_list": [-4294967296, "1"]`:                       "more states",
		`"ranks_list": ["inf"]`:                                  "only a lower or an upper bound",
		`"threshold": "inf"`:                                     "only a lower or an upper bound",
		`"lower_total": {"large": "inf"}`:                        "only a lower or an upper bound",
		`"upper_total": {"base": {"a": "inf"}}`:                  "only a lower or an upper bound",
		`"lower_witnesses": [{"x": ["-inf"]}]`:                   "only a lower or an upper bound",
		`"lower_witnesses": [{"second": {"n": "inf"}}]`:          "only a lower or an upper bound",
		`"lower_total": {"steps": []}`:                           "unknown",
	} {
		err := refusal(`{"format": "rmdp-certificate/3", ` + keys + `}`)
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
	for _, keys := range []string{
		`"relation": ""`, `"lower_list": []`, `"steps": [{"upper_list": []}]`, `"ranks_list": []`, `"upper_total": {}`, `"lower_witnesses": [{"second": {}}]`,
		`"flags": {"until": ""}`, `"flags": {"final": {}}`, `"flags": {"const": ""}`, `"flags": {"property": ""}`, `"flags": {"variables": false}`, `"lower": {"a": "inf"}`,
	} {
		if refusal(`{"format": "rmdp-certificate/2", `+keys+`}`) == nil || refusal(`{"format": "rmdp-certificate/3", `+keys+`}`) != nil {
			t.Errorf("%s is not new in version 3", keys)
		}
	}
	sample.Must(t, refusal(`{"format": "rmdp-certificate/2", "flags": {"lots": {"until": {"second": "1"}}, "schedule": [{"final": {"const": "1"}}]},
		"ranks": {"second": "1"}, "steps": [{"lower": {"final": "1"}}]}`))
}

// chain has n states that each cost 1 and lead to the next, the last of which is an end. The first has an L2 ball.
func chain(t *testing.T, n int) *flat.Model {
	name := func(s int) string { return fmt.Sprintf("%05d", min(s, n-1)) }
	spec := model.Spec{Until: []string{name(n)}}
	for s := range n {
		spec.States = append(spec.States, model.State{Name: name(s), Actions: []model.Action{
			{Payoff: big.NewRat(1, 1), Next: []model.Transition{{To: name(s + 1), P: big.NewRat(1, 1)}}},
		}})
	}
	first := &spec.States[0].Actions[0]
	first.Ball, first.Next = &model.Ball{Norm: 2, Radius: big.NewRat(2, 1)}, []model.Transition{{To: name(1)}, {To: name(2), P: big.NewRat(1, 1)}}
	canonical, _ := flat.Of(sample.Build(t, spec)).Canonical()
	return canonical
}

func TestSealIsCompactForALargeModelAndAsksOnlyForWhatItCannotFind(t *testing.T) {
	for n, wantAsked := range map[int]int64{10_000: 9_999, 10_001: 1} {
		m := chain(t, n)
		var asked atomic.Int64
		steps := func(s int) (exact.Number, bool) { return exact.Int(n - 1 - s), true }
		lower := draft.Side[certificate.Witness]{Bounds: steps, Witnesses: func() func(int) ([]certificate.Witness, error) {
			return func(s int) ([]certificate.Witness, error) {
				asked.Add(1)
				if s > 0 {
					return nil, nil
				}
				return []certificate.Witness{{State: "00000", Rule: certificate.Distribution, X: []certificate.Number{number(1, 1), {}}}}, nil
			}
		}}
		upper := draft.Side[certificate.Witness]{Bounds: steps, Second: func(s int) (exact.Number, bool) { return exact.Int(2 * (n - 1 - s)), true }}
		d := &draft.Certificate[certificate.Witness]{M: m, Levels: []draft.Level[certificate.Witness]{{Lower: lower, Upper: upper}}}
		c, err := certificate.Seal(background, d)
		sample.Must(t, err)
		text := written(t, c)
		if asked.Load() != wantAsked || len(c.LowerWitnesses) != 1 || c.LowerList.IsZero() != (n == 10_000) || n > 10_000 && len(text) > 24*n {
			t.Errorf("%d states: asked %d times, %d witnesses, %d bytes", n, asked.Load(), len(c.LowerWitnesses), len(text))
		}
		back := read(t, text)
		claim, err := certificate.Check(background, flat.Wrap[model.Model](m), back)
		if written(t, back) != text || !strings.Contains(claim, fmt.Sprintf(" is %d, and every state has exactly", n-1)) {
			t.Errorf("%d states, read back: %q, %v", n, claim, err)
		}
		d.Levels[0].Upper.Second = nil
		if _, err := certificate.Seal(background, d); !errors.Is(err, certificate.ErrInvalid) {
			t.Errorf("%d states, without the second bounds: %v", n, err)
		}
	}
}

// tinyTotal draws a polyhedral model of three states with payoffs of 0, 1 and, without until, −1.
func tinyTotal(e editor) model.Spec {
	spec := model.Spec{Discount: big.NewRat(1, 1), Rewards: pick(e, true, false), Helpful: pick(e, true, false)}
	least := int64(-1)
	if e.IntN(2) == 0 {
		spec.Until, least = e.states[2:], 0
	}
	for _, name := range e.states {
		state := model.State{Name: name}
		for _, label := range []string{"l", "r"}[:1+e.IntN(2)] {
			to, p := e.Perm(3), big.NewRat(pick[int64](e, 0, 1, 2, 2), 2)
			next := []model.Transition{{To: e.states[to[0]], P: p}, {To: e.states[to[1]], P: new(big.Rat).Sub(big.NewRat(1, 1), p)}}
			ball := &model.Ball{Norm: pick(e, 1, model.Infinity), Radius: big.NewRat(pick[int64](e, 0, 0, 1, 2), 2)}
			state.Actions = append(state.Actions, model.Action{Name: label, Payoff: big.NewRat(pick(e, 0, 0, 1, least), 1), Ball: ball, Next: next})
		}
		spec.States = append(spec.States, state)
	}
	return spec
}

// nearTotal returns the values at a discount so near 1 that they are within 10^-9 of the totals, or past ±10^9.
func nearTotal(t *testing.T, spec model.Spec) map[string]certificate.Number {
	near := sample.Build(t, spec).Spec()
	near.Discount, near.Until = sample.Rat("0."+strings.Repeat("9", 45)), nil
	for _, state := range near.States {
		for a := range state.Actions {
			if spec.Until != nil && !slices.Contains(spec.Until, state.Name) {
				state.Actions[a].Payoff = exact.FromRat(state.Actions[a].Payoff).Add(exact.Frac(1, 1e15)).Rat()
			}
		}
	}
	return exactly(t, sample.Build(t, near)).Lower
}

// mustContain fails unless a certificate's bounds hold of values that nearTotal gives.
func mustContain(t *testing.T, c *certificate.Certificate, values map[string]certificate.Number) {
	t.Helper()
	for name, value := range values {
		low, high := exact.Number(value).Sub(exact.Frac(1, 1e9)), exact.Number(value).Add(exact.Frac(1, 1e9))
		if exact.Int(1e9).Less(low.Abs()) {
			low, high = exact.Inf(low.Sign()), exact.Inf(low.Sign())
		}
		if high.Less(exact.Number(c.Lower[name])) || exact.Number(c.Upper[name]).Less(low) {
			t.Fatalf("state %s is worth %s, and this is accepted:\n%s", name, low.Brief(), written(t, c))
		}
	}
}

func TestNoGuessProvesAFalseTotal(t *testing.T) {
	t.Parallel()
	e := editor{rand.New(rand.NewPCG(3, *editSeed)), []string{"a", "b", "c"}}
	finite, infinite := 0, 0
	for range 5 * *editCount {
		spec := tinyTotal(e)
		m, values := sample.Build(t, spec), nearTotal(t, spec)
		name, compared := digest(t, m), 0
		for range 300 {
			c := sample.GuessTotal(e.Rand, name, e.states)
			if _, err := certificate.Check(background, m, c); err != nil {
				continue
			}
			mustContain(t, c, values)
			if c.Lower["a"].Inf() > 0 || c.Upper["a"].Inf() < 0 {
				infinite++
			} else if c.Lower["a"].Inf() == 0 || c.Upper["a"].Inf() == 0 {
				finite++
			}
			if compared++; compared == 1 {
				mustJudge(t, m, c, "")
				mustAgree(t, m, c, e.Uint64(), 1)
			}
		}
	}
	if t.Logf("%d finite and %d infinite bounds are accepted", finite, infinite); min(finite, infinite) < *editCount {
		t.Error("that is too few")
	}
}

func TestNoEditOfTheSolversCertificateProvesAFalseTotal(t *testing.T) {
	t.Parallel()
	e := editor{rand.New(rand.NewPCG(4, *editSeed)), []string{"a", "b", "c"}}
	accepted, total := 0, 0
	for i := range 3 * *editCount {
		spec := tinyTotal(e)
		m, values := sample.Build(t, spec), nearTotal(t, spec)
		result, err := pick(e, solver.Solve, solver.Exact)(background, m, solver.Options{})
		if errors.Is(err, fault.ErrUnknown) { // payoffs of both signs recur
			continue
		}
		sample.Must(t, err)
		original, err := result.Certificate(background)
		sample.Must(t, err)
		mustContain(t, original, values)
		mustAgree(t, m, original, uint64(i), 1)
		text := written(t, original)
		for range 100 {
			c := read(t, text)
			for range pick(e, 1, 2, 4) {
				e.edit(c)
			}
			total++
			if _, err := certificate.Check(background, m, c); err == nil {
				accepted++
				mustContain(t, c, values)
			}
		}
	}
	if t.Logf("%d of %d are valid", accepted, total); accepted <= total/20 || accepted > total*9/10 {
		t.Error("the edits test only one verdict")
	}
}
