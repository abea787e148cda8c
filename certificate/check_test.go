package certificate_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

var background = context.Background()

// shapes has one row of each shape. With the discount 0, nature's gains are the
// transition costs (0, 0, 1, 1), so the values of its first five states are 3/5, 3/5, 3/5, 1/2 and 1/2.
const shapes = `
discount: 0
threshold: 1/2
states:
  l1:    {radius: 1/5, next: &even {w: 1/4, x: 1/4, y: {p: 1/4, cost: 1}, z: {p: 1/4, cost: 1}}}
  box:   {norm: inf, radius: 1/20, next: *even}
  lp:    {norm: 2, radius: 1/10, next: *even}
  point: {next: *even}
  two:   {actions: {cheap: {next: *even}, dear: {cost: 1, next: *even}}}
  w: {next: {w: 1}}
  x: {next: {x: 1}}
  y: {next: {y: 1}}
  z: {next: {z: 1}}
`

// byHand proves those values, with bounds loose enough that a forgery can break one condition alone.
const byHand = `{"format": "rmdp-certificate/1", "model": "DIGEST",
"state": "l1", "threshold": "1/2", "answer": "yes",
"lower": {"l1": "0.55", "box": "0.55", "lp": "0.55", "point": "0.45", "two": "0.5", "w": "0", "x": "0", "y": "0", "z": "0"},
"upper": {"l1": "0.9", "box": "0.65", "lp": "0.9", "point": "0.56", "two": "1/2", "w": "0", "x": "0", "y": "0", "z": "0"},
"lower_witnesses": [
 {"state": "l1", "rule": "distribution", "x": ["0.15", "0.25", "0.35", "0.25"]},
 {"state": "box", "rule": "distribution", "x": ["0.2", "0.2", "0.3", "0.3"]},
 {"state": "lp", "rule": "distribution", "x": ["1/5", "1/5", "3/10", "3/10"]},
 {"state": "point", "rule": "centre"},
 {"state": "two", "action": "dear", "rule": "centre"},
 {"action": "cheap", "state": "two", "rule": "centre"},
 {"state": "w", "rule": "centre"}, {"state": "x", "rule": "centre"}, {"state": "y", "rule": "centre"}, {"state": "z", "rule": "centre"}],
"upper_witnesses": [
 {"state": "l1", "rule": "l1", "theta": "0"},
 {"state": "box", "rule": "box", "mu": "0.25"},
 {"state": "lp", "rule": "lp", "mu": "1/2", "n": "1", "t": ["1/2", "1/2", "1/2", "1/2"]},
 {"rule": "centre", "state": "point"},
 {"state": "two", "action": "cheap", "rule": "centre"},
 {"state": "w", "rule": "centre"}, {"state": "x", "rule": "centre"}, {"state": "y", "rule": "centre"}, {"state": "z", "rule": "centre"}]}`

// digestOfShapes was computed apart from the product, from the text that docs/certificates.md specifies.
// Stored certificates depend on it never changing.
const digestOfShapes = "sha256:9a9a04aec56027bbc8de2775ae377f9dfd4f0d70cde6404f21b3012fa1f1e504"

func read(t sample.Fataler, text string) *certificate.Certificate {
	t.Helper()
	c, err := certificate.Read(background, strings.NewReader(strings.Replace(text, "DIGEST", digestOfShapes, 1)), "proof.json")
	sample.Must(t, err)
	return c
}

// z3Accepts reports whether Z3 finds that no condition fails.
func z3Accepts(t *testing.T, m *model.Model, c *certificate.Certificate) bool {
	t.Helper()
	formula, err := etr.EncodeCertificate(background, m, c)
	sample.Must(t, err)
	outcome, err := formula.Solve(background)
	sample.Must(t, err)
	return !outcome.Satisfiable
}

func TestAHandMadeCertificateIsValid(t *testing.T) {
	m, c := sample.YAML(t, shapes), read(t, byHand)
	claim, err := certificate.Check(background, m, c)
	if want := `In this model, the minimal expected discounted cost from state "l1" (discount 0, worst-case nature) is at least 1/2: the answer is yes.`; err != nil || claim != want || !z3Accepts(t, m, c) {
		t.Errorf("got %q and %v, want %q", claim, err, want)
	}
}

func TestEachForgeryIsRejectedByTheCheckerAndByZ3(t *testing.T) {
	m := sample.YAML(t, shapes)
	for _, f := range []struct{ name, old, new, want string }{
		{"just outside the L1 ball", `"0.15", "0.25", "0.35"`, `"0.149999999999", "0.25", "0.350000000001"`, `state "l1": x lies outside`},
		{"just above the box", `"0.2", "0.2", "0.3", "0.3"`, `"0.2", "0.2", "0.300000000001", "0.299999999999"`, `state "box": x lies outside`},
		{"just below the box", `"0.2", "0.2", "0.3", "0.3"`, `"0.199999999999", "0.200000000001", "0.3", "0.3"`, `state "box": x lies outside`},
		{"just outside the L2 ball", `"1/5", "1/5", "3/10"`, `"0.199999999999", "1/5", "0.300000000001"`, `state "lp": x lies outside`},
		{"a sum just off 1", `"0.15", "0.25", "0.35"`, `"0.150000000001", "0.25", "0.35"`, "does not sum to 1"},
		{"a short distribution", `"0.15", "0.25", "0.35", "0.25"`, `"0.4", "0.35", "0.25"`, "3 entries for 4"},
		{"a distribution that gains too little", `"0.15", "0.25", "0.35"`, `"0.25", "0.25", "0.25"`, `lower bound fails at state "l1": one step gives 0.5`},
		{"an L1 ball bounded too low", `"l1": "0.9"`, `"l1": "0.599999999999"`, `upper bound fails at state "l1": one step gives 3/5`},
		{"a box bounded too low", `"box": "0.65"`, `"box": "0.599999999999"`, `upper bound fails at state "box": one step gives 3/5`},
		{"no t", `, "t": ["1/2", "1/2", "1/2", "1/2"]`, ``, "t is missing"},
		{"a negative N", `"mu": "1/2", "n": "1", "t": ["1/2", "1/2", "1/2", "1/2"]`, `"mu": "1", "n": "-5", "t": ["0", "0", "0", "0"]`, "negative"},
		{"a negative t", `"t": ["1/2",`, `"t": ["-1/2",`, "negative"},
		{"t just outside the unit ball", `"t": ["1/2",`, `"t": ["0.500000000001",`, "outside the unit ball"},
		{"N too small", `"n": "1"`, `"n": "0.2"`, `upper bound fails at state "lp": one step gives 23/25`},
		{"a short t", `"t": ["1/2",`, `"t": [`, "3 entries for 4"},
		{"a poor N", `"n": "1"`, `"n": "9"`, `upper bound fails at state "lp": one step`},
		{"the centre as a bound from above", `"rule": "l1", "theta": "0"`, `"rule": "centre"`, "does not apply"},
		{"the centre of a box", `"rule": "distribution", "x": ["0.2", "0.2", "0.3", "0.3"]`, `"rule": "centre"`, "does not apply"},
		{"a distribution as a bound from above", `"rule": "box", "mu": "0.25"`, `"rule": "distribution", "x": ["1/4", "1/4", "1/4", "1/4"]`, "does not apply"},
		{"the rule of another set", `"rule": "lp", "mu"`, `"rule": "l1", "mu"`, "does not apply"},
		{"a point bounded too high", `"point": "0.45"`, `"point": "0.500000000001"`, `lower bound fails at state "point"`},
		{"a point bounded too low", `"point": "0.56"`, `"point": "0.499999999999"`, `upper bound fails at state "point"`},
		{"a missing row", `{"state": "two", "action": "dear", "rule": "centre"},`, ``, `action "dear": there is no witness`},
		{"no row from above", `{"rule": "centre", "state": "point"},`, ``, `upper bound fails at state "point": there is no witness`},
		{"the wrong action", `"two", "action": "cheap"`, `"two", "action": "dear"`, `action "dear": one step gives 3/2`},
		{"a witness for no state", `"state": "box", "rule": "box"`, `"state": "ghost", "rule": "box"`, "state does not exist"},
		{"an action that does not exist", `"two", "action": "cheap"`, `"two", "action": "free"`, "action does not exist"},
		{"a state that does not exist", `"lower": {`, `"lower": {"ghost": "1", `, `do not exist: "ghost"`},
		{"a witness without a bound", `"0.5", "w": "0", `, `"0.5", `, `state "w": the state does not exist, or has no bound`},
		{"the wrong answer for the bounds", `"yes"`, `"no"`, "do not give the answer"},
		{"an answer that is none", `"yes"`, `"maybe"`, "do not give the answer"},
		{"bounds too weak for the answer", `"l1": "0.55"`, `"l1": "0.499999999999"`, "do not give the answer"},
		{"another threshold", `"threshold": "1/2"`, `"threshold": "1/3"`, "question is not"},
		{"another state", `"state": "l1", "threshold"`, `"state": "lp", "threshold"`, "question is not"},
		{"another model", `DIGEST`, `sha256:00`, "another model"},
	} {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			if strings.Count(byHand, f.old) != 1 {
				t.Fatalf("%s does not stand exactly once", f.old)
			}
			c := read(t, strings.Replace(byHand, f.old, f.new, 1))
			if _, err := certificate.Check(background, m, c); !errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), f.want) {
				t.Errorf("got %v, want %q", err, f.want)
			}
			if z3Accepts(t, m, c) {
				t.Error("Z3 accepts it")
			}
		})
	}
}

func TestANegativeProbabilityInsideTheBallIsRejected(t *testing.T) {
	m := sample.YAML(t, `{discount: 0, radius: 2, states: {a: {next: {a: 1/2, b: {p: 1/2, cost: 1}}}, b: {next: {b: 1}}}}`)
	c := solved(t, m)
	c.LowerWitnesses[0] = read(t, `{"format": "rmdp-certificate/1", "lower_witnesses": [{"state": "a", "rule": "distribution", "x": ["-0.1", "1.1"]}]}`).LowerWitnesses[0]
	if _, err := certificate.Check(background, m, c); !strings.Contains(fmt.Sprint(err), "negative entry") || z3Accepts(t, m, c) {
		t.Errorf("got %v", err)
	}
}

func TestWithoutAQuestionEveryStateNeedsBounds(t *testing.T) {
	m, c := sample.YAML(t, shapes), read(t, byHand)
	delete(c.Upper, "point")
	c.UpperWitnesses = append(c.UpperWitnesses[:3], c.UpperWitnesses[4:]...)
	_, err := certificate.Check(background, m, c)
	sample.Must(t, err)
	c.State, c.Threshold, c.Answer = nil, nil, ""
	if _, err := certificate.Check(background, m, c); !errors.Is(err, certificate.ErrInvalid) || z3Accepts(t, m, c) {
		t.Errorf("got %v", err)
	}
}

func TestAQuestionIsWholeAndItsAnswerFollows(t *testing.T) {
	const bounds = `, "lower": {"a": "2"}, "upper": {"a": "2"}, "lower_witnesses": [{"state": "a", "rule": "centre"}], "upper_witnesses": [{"state": "a", "rule": "centre"}]`
	for _, c := range []struct{ threshold, keys, want string }{
		{"2", `"state": "a", "threshold": "2", "answer": "yes"` + bounds, ""},
		{"3", `"state": "a", "threshold": "3", "answer": "no"` + bounds, ""},
		{"3", `"answer": ""` + bounds, ""},
		{"2", `"state": "a", "threshold": "2", "answer": "no"` + bounds, "do not give"},
		{"3", `"state": "a", "threshold": "3", "answer": "yes"` + bounds, "do not give"},
		{"0", `"state": "a", "threshold": "0", "answer": "yes"`, "do not give"},
		{"1", `"state": "a", "threshold": "1", "answer": "no"`, "do not give"},
		{"", `"state": "a", "threshold": "0", "answer": "yes"` + bounds, "question is not"},
		{"0", `"state": "a", "answer": "yes"` + bounds, "question is not"},
		{"0", `"threshold": "0", "answer": "yes"` + bounds, "question is not"},
		{"0", `"state": ""` + bounds, "question is not"},
		{"0", `"threshold": "0"` + bounds, "question is not"},
		{"0", `"answer": "yes"` + bounds, "question is not"},
	} {
		m, proved := proof{model: `{discount: 1/2, states: {a: {cost: 1, next: {a: 1}}}}`, flags: model.Flags{Threshold: c.threshold}, body: c.keys}.build(t)
		mustJudge(t, m, proved, c.want)
	}
}

// A model from a log has the discount 1 until it is given one. Its values are no probabilities.
func TestAModelWithoutAnObjectiveIsRefused(t *testing.T) {
	waits := *flat.Of(sample.YAML(t, shapes))
	waits.Discount, waits.NoDiscount = exact.One, true
	m := flat.Wrap[model.Model](&waits)
	_, errCheck := certificate.Check(background, m, read(t, byHand))
	_, errAudit := etr.EncodeCertificate(background, m, read(t, byHand))
	_, errSystem := etr.Encode(background, m, etr.Presolved)
	for _, err := range []error{errCheck, errAudit, errSystem, etr.NeedBackup(m)} {
		if !strings.Contains(fmt.Sprint(err), "has no discount") {
			t.Errorf("got %v", err)
		}
	}
}

func TestANilCertificateIsRefused(t *testing.T) {
	m := sample.YAML(t, shapes)
	_, errCheck := certificate.Check(background, m, nil)
	_, errEncode := etr.EncodeCertificate(background, m, nil)
	if !errors.Is(errCheck, fault.ErrInput) || !errors.Is(errEncode, fault.ErrInput) || !errors.Is((*certificate.Certificate)(nil).Write(background, new(bytes.Buffer)), fault.ErrInput) {
		t.Errorf("got %v and %v", errCheck, errEncode)
	}
}

func TestANilWriterIsRefused(t *testing.T) {
	if err := new(certificate.Certificate).Write(background, nil); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func TestACancelledCheckHasNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	cancel()
	if _, err := certificate.Check(ctx, sample.YAML(t, shapes), read(t, byHand)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheDigestNamesTheMeaning(t *testing.T) {
	const original = `{discount: 1/2, norm: inf, radius: 1/4, states: {a: {cost: 1, next: {a: 1/2, b: 1/2}}, b: {next: {b: 1}}}}`
	c := solved(t, sample.YAML(t, original))
	for text, same := range map[string]bool{
		`{states: {b: {norm: 7, next: {b: 1}}, a: {next: {b: {p: [0.25, 0.75], cost: 1}, a: {p: [1/4, 3/4], cost: 2/2}}}}, discount: .5}`: true,
		strings.Replace(original, "1/2, norm", "0.500000000000000000001, norm", 1):                                                        false,
		strings.Replace(original, "cost", "reward", 1):                                                                                    false,
		strings.Replace(original, "norm", "nature: best, norm", 1):                                                                        false,
		strings.Replace(original, "inf", "1", 1):                                                                                          false,
		strings.Replace(original, "{b: 1}", "{b: 1, a: 0}", 1):                                                                            false,
	} {
		if _, err := certificate.Check(background, sample.YAML(t, text), c); (err == nil) != same || !same && !strings.Contains(err.Error(), "another model") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestFlagsArePartOfTheClaim(t *testing.T) {
	base := sample.YAML(t, shapes)
	m, err := base.With(model.Flags{Radius: "0.3", Policy: map[string]string{"two": "dear"}})
	sample.Must(t, err)
	c := solved(t, m)
	c.Flags = model.Flags{}
	if claim, err := certificate.Check(background, m, c); err != nil || !strings.Contains(claim, "--radius 0.3 --policy {two: dear}") {
		t.Errorf("got %q and %v", claim, err)
	}
	if _, err := certificate.Check(background, base, c); !errors.Is(err, certificate.ErrInvalid) {
		t.Errorf("without its flags: %v", err)
	}
	c.Flags.Radius = "0.4"
	if _, err := certificate.Check(background, m, c); !strings.Contains(fmt.Sprint(err), "disagrees with the given Flags.Radius") || z3Accepts(t, m, c) {
		t.Errorf("with another flag: %v", err)
	}
}

func TestDamageGetsAClearMessage(t *testing.T) {
	for want, text := range map[string]string{
		"ends too early":      byHand[:len(byHand)/2],
		"duplicate":           strings.Replace(byHand, `"lower": {`, `"lower": {"l1": "9", `, 1),
		`"extra" is unknown`:  strings.Replace(byHand, `"model"`, `"extra": 1, "model"`, 1),
		"wrong type":          strings.Replace(byHand, `"0.55"`, `0.55`, 1),
		"is not a number":     strings.Replace(byHand, `"0.55"`, `"0x10"`, 1),
		"past the limit":      strings.Replace(byHand, `"0.55"`, `"1e999999"`, 1),
		"rmdp-certificate/4":  strings.Replace(byHand, `certificate/1"`, `certificate/4", "new": 1`, 1),
		"damaged":             byHand + "{}",
		"more objects than a": `{"lower_witnesses": [` + strings.Repeat("{},", 1<<20) + "{}]}",
	} {
		if _, err := certificate.Read(background, strings.NewReader(text), "proof.json"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func written(t sample.Fataler, c *certificate.Certificate) string {
	var out bytes.Buffer
	sample.Must(t, c.Write(background, &out))
	return out.String()
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	m := sample.YAML(t, `{discount: 1/2, threshold: 0, states: {"": {cost: 1e2000, next: {"": 1/2, lower: 1/2}}, lower: {cost: -1e-2000, next: {lower: 1}}}}`)
	m, err := m.With(model.Flags{Policy: map[string]string{"lower": ""}})
	sample.Must(t, err)
	for _, c := range []*certificate.Certificate{solved(t, m), decided(t, m)} {
		back := read(t, written(t, c))
		if _, err := certificate.Check(background, m, back); err != nil || written(t, back) != written(t, c) {
			t.Errorf("the certificate changed: %v", err)
		}
	}
}
