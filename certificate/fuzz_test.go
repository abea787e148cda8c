package certificate_test

import (
	"context"
	"go/parser"
	"go/token"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// certifiedBy returns a function that gives the certificate of a model's result.
func certifiedBy(solve func(context.Context, *model.Model, solver.Options) (*solver.Result, error)) func(sample.Fataler, *model.Model) *certificate.Certificate {
	return func(t sample.Fataler, m *model.Model) *certificate.Certificate {
		t.Helper()
		result, err := solve(background, m, solver.Options{})
		sample.Must(t, err)
		c, err := result.Certificate(background)
		sample.Must(t, err)
		return c
	}
}

var solved, exactly = certifiedBy(solver.Solve), certifiedBy(solver.Exact)

func examples(count, states int, norms []int) (specs []model.Spec) {
	for seed := range count {
		specs = append(specs, rapid.Custom(func(t *rapid.T) model.Spec { return sample.Spec(t, states, norms) }).Example(seed))
	}
	return specs
}

func decided(t sample.Fataler, m *model.Model) *certificate.Certificate {
	t.Helper()
	decision, err := solver.Decide(background, m, solver.Options{})
	sample.Must(t, err)
	c, err := decision.Certificate(background)
	sample.Must(t, err)
	return c
}

// mustBeSound fails if the checker accepts a certificate whose bounds or answer the true values contradict.
func mustBeSound(t sample.Fataler, m *model.Model, c *certificate.Certificate, values map[string]*big.Rat) {
	if _, err := certificate.Check(background, m, c); err != nil {
		return
	}
	for name, v := range values {
		if lower, stated := c.Lower[name]; stated && lower.Rat().Cmp(v) > 0 {
			t.Fatal(name, ": the lower bound ", lower, " is accepted above ", v)
		}
		if upper, stated := c.Upper[name]; stated && upper.Rat().Cmp(v) < 0 {
			t.Fatal(name, ": the upper bound ", upper, " is accepted below ", v)
		}
	}
	if c.Answer != "" && (c.Answer == "yes") != (values[*c.State].Cmp(c.Threshold.Rat()) >= 0) {
		t.Fatal("the wrong answer ", c.Answer, " is accepted")
	}
}

// FuzzCheck damages the text of a certificate.
func FuzzCheck(f *testing.F) {
	m := sample.YAML(f, shapes)
	values := map[string]*big.Rat{"point": big.NewRat(1, 2), "two": big.NewRat(1, 2), "w": {}, "x": {}, "y": {}, "z": {}}
	for _, name := range []string{"l1", "box", "lp"} {
		values[name] = big.NewRat(3, 5)
	}
	f.Add(strings.Replace(byHand, "DIGEST", digestOfShapes, 1))
	f.Add(written(f, solved(f, m)))
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := certificate.Read(background, strings.NewReader(text), "proof.json"); err == nil {
			mustBeSound(t, m, c, values)
			mustBeSound(t, m, read(t, written(t, c)), values)
		}
	})
}

// FuzzVersion2 damages the text of the certificates of versions 2 and 3. No accepted bound may cross a true opposite one.
func FuzzVersion2(f *testing.F) {
	models, truths := make([]*model.Model, len(proofs)), make([]*certificate.Certificate, len(proofs))
	for i, p := range proofs {
		m, c := p.build(f)
		models[i], truths[i] = m, c
		if !p.third {
			truths[i] = solved(f, m)
		}
		f.Add(uint8(i), written(f, c))
	}
	f.Fuzz(func(t *testing.T, which uint8, text string) {
		m, truth := models[int(which)%len(proofs)], truths[int(which)%len(proofs)]
		c, err := certificate.Read(background, strings.NewReader(text), "proof.json")
		if err != nil {
			return
		}
		if _, err := certificate.Check(background, m, c); err != nil {
			return
		}
		for _, name := range m.States() {
			if crosses(c.Lower, truth.Upper, name) || crosses(truth.Lower, c.Upper, name) {
				t.Fatalf("%s: the bounds %v and %v are accepted", name, c.Lower[name], c.Upper[name])
			}
		}
	})
}

func crosses(lower, upper map[string]certificate.Number, state string) bool {
	low, hasLow := lower[state]
	high, hasHigh := upper[state]
	return hasLow && hasHigh && exact.Number(high).Less(exact.Number(low))
}

// nudgeNumbers changes some numbers of a true certificate of a random model, keeping its form.
func nudgeNumbers(t *rapid.T) {
	m := sample.Build(t, sample.Spec(t, 4, sample.Polyhedral))
	result, err := solver.Exact(background, m, solver.Options{})
	sample.Must(t, err)
	values := map[string]*big.Rat{}
	for s, name := range m.States() {
		values[name], _ = result.Bounds(s)
	}
	c := solved(t, m)
	nudged := func(x certificate.Number) certificate.Number {
		by := exact.Frac(rapid.IntRange(-2, 2).Draw(t, "by"), rapid.SampledFrom([]int{1, 100, 100_000_000}).Draw(t, "over"))
		return certificate.Number(exact.Number(x).Add(by))
	}
	shiftLower, shiftUpper := exact.Number(nudged(certificate.Number{})), exact.Number(nudged(certificate.Number{}))
	for _, name := range m.States() {
		c.Lower[name], c.Upper[name] = certificate.Number(exact.Number(c.Lower[name]).Add(shiftLower)), certificate.Number(exact.Number(c.Upper[name]).Add(shiftUpper))
	}
	for _, witnesses := range [][]certificate.Witness{c.LowerWitnesses, c.UpperWitnesses} {
		w := &witnesses[rapid.IntRange(0, len(witnesses)-1).Draw(t, "witness")]
		w.Theta, w.Mu = nudged(w.Theta), nudged(w.Mu)
		for j := range w.X {
			w.X[j] = nudged(w.X[j])
		}
	}
	mustBeSound(t, m, c, values)
}

func TestWhateverIsAcceptedContainsTheValue(t *testing.T) { sample.Check(t, nudgeNumbers) }

func FuzzNumbers(f *testing.F) {
	f.Add([]byte(strings.Repeat("\x01\x00\x00\x00\x00\x00\x00\x00", 200)))
	f.Fuzz(rapid.MakeFuzz(nudgeNumbers))
}

func TestTheCheckerHasNoFloatsAndNoSolver(t *testing.T) {
	paths, err := filepath.Glob("*.go")
	sample.Must(t, err)
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		source, err := os.ReadFile(path)
		sample.Must(t, err)
		file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.ImportsOnly)
		sample.Must(t, err)
		for _, imported := range file.Imports {
			if regexp.MustCompile(`solver|linear|etr|"math"`).MatchString(imported.Path.Value) {
				t.Errorf("%s imports %s", path, imported.Path.Value)
			}
		}
		if found := regexp.MustCompile(`[fF]loat(32|64|\()`).Find(source); found != nil {
			t.Errorf("%s uses %s", path, found)
		}
	}
}
