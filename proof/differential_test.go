//go:build proof

package proof_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/rmdp"
	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

var (
	seed   = flag.Uint64("seed", 1, "of the models and edits")
	models = flag.Int("models", 25, "of each kind")
)

// tally counts what became of the certificates of one kind of model.
type tally struct{ unedited, accepted, rejected, stricter int }

// trial compares the two checkers on one model.
type trial struct {
	*testing.T
	dice
	*tally
	m      *model.Model
	text   []byte
	proved checker
}

// compare fails unless the checkers agree, or the change is one of form and only the Go checker refuses it.
func (t trial) compare(file []byte, formal bool) (accepted bool) {
	c, err := certificate.Read(t.Context(), bytes.NewReader(file), "proof.json")
	if err == nil {
		_, err = certificate.Check(t.Context(), t.m, c)
	}
	switch code, output := t.proved.run(t, file); {
	case err == nil && code == valid:
		t.accepted++
	case err != nil && code != valid:
		t.rejected++
	case err != nil && formal:
		t.stricter++
	default:
		t.Fatalf("the Go checker says %v, and the proved one %s\n%s\n%s", err, output, t.text, file)
	}
	return err == nil
}

func (t trial) try(c *certificate.Certificate) {
	file := encode(t, c)
	if t.unedited++; !t.compare(file, false) {
		t.Fatalf("both checkers refuse a true certificate:\n%s\n%s", t.text, file)
	}
	t.compare(t.garble(file), true)
	if c.Format == certificate.Format3 {
		compact := t.compact(file)
		if !t.compare(compact, false) {
			t.Fatalf("both checkers refuse the lists of a true certificate:\n%s\n%s", t.text, compact)
		}
		t.compare(t.garble(compact), true)
	}
	for i := range 12 {
		edited, err := certificate.Read(t.Context(), bytes.NewReader(file), "proof.json")
		sample.Must(t, err)
		if goal := flat.Of(t.m).Goal(); i%2 == 1 && c.Answer == "" && (goal == flat.Discounted || goal == flat.Finite) {
			loosen(edited)
		}
		if i%3 == 0 && c.Format == certificate.Format3 {
			t.leaveOut(edited)
		}
		formal := t.edit(edited, t.m.States())
		if t.oneIn(4) {
			formal = t.edit(edited, t.m.States()) || formal
		}
		t.compare(encode(t, edited), formal)
	}
}

// eachModel runs a test on models of every kind, and wants both verdicts to be common.
func eachModel(t *testing.T, goals []string, states int, test func(trial, model.Spec)) {
	for i, goal := range goals {
		for j, sets := range []string{"plain", "weighted", "scenarios", "shared"} {
			if goal != "discounted" && goal != "horizon" && sets == "shared" {
				continue // there is no such model
			}
			t.Run(goal+"/"+sets, func(t *testing.T) {
				t.Parallel()
				d, count, folder := dice{rand.New(rand.NewPCG(*seed, uint64(100*states+10*i+j)))}, &tally{}, t.TempDir()
				for range *models {
					spec := d.spec(kind{goal: goal, sets: sets}, 2+d.IntN(states-1))
					m := sample.Build(t, spec)
					text := canonical(t, m)
					test(trial{t, d, count, m, text, newChecker(t, folder, text)}, spec)
				}
				t.Logf("%+v", *count)
				if min(count.accepted-count.unedited, count.rejected) < *models {
					t.Errorf("the edits are one-sided: %+v", *count)
				}
			})
		}
	}
}

func TestCheckersAgree(t *testing.T) {
	eachModel(t, []string{"discounted", "reach", "horizon", "total", "until"}, 5, func(t trial, spec model.Spec) {
		solve := rmdp.Solve
		if t.m.Polyhedral() && !spec.Shared {
			solve = pick(t.dice, rmdp.Solve, rmdp.SolveExact, rmdp.SolveExact)
		}
		result, err := solve(t.Context(), t.m, rmdp.Options{MaxBits: 256})
		if errors.Is(err, rmdp.ErrUnknown) && !t.m.Polyhedral() { // a ball that just touches a face can leave a total unsettled
			return
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, t.text)
		}
		c, err := result.Certificate(t.Context())
		if err != nil {
			t.Fatalf("%v\n%s", err, t.text)
		}
		t.try(c)
		decision, err := solver.Decide(t.Context(), t.m, solver.Options{MaxBits: 128})
		if err != nil {
			t.Fatalf("%v\n%s", err, t.text)
		}
		if decision.Answer != solver.Unknown {
			c, err = decision.Certificate(t.Context())
			sample.Must(t, err)
			t.try(c)
		}
	})
}

// The solver's lower bounds on a probability are mostly strict. Guessed ones are full of ties, which ranks and escapes decide.
func TestCheckersAgreeOnTies(t *testing.T) {
	eachModel(t, []string{"reach"}, 4, func(t trial, spec model.Spec) {
		spec.Threshold, spec.Relation = new(big.Rat), ""
		t.m = sample.Build(t, spec)
		t.tryGuesses(func() *certificate.Certificate { return t.guess(spec) })
	})
}

// Guessed bounds on a total are full of ties and infinities, and leave the witnesses to the checkers.
func TestCheckersAgreeOnGuessedTotals(t *testing.T) {
	eachModel(t, []string{"total", "until"}, 3, func(t trial, _ model.Spec) {
		digest := fmt.Sprintf("sha256:%x", sha256.Sum256(t.text))
		t.tryGuesses(func() *certificate.Certificate { return sample.GuessTotal(t.Rand, digest, t.m.States()) })
	})
}

// tryGuesses edits the first guesses that are valid, and compares the checkers on some that are not.
func (t trial) tryGuesses(guess func() *certificate.Certificate) {
	for guesses, found := 0, 0; guesses < 400 && found < 2; guesses++ {
		c := guess()
		_, err := certificate.Check(t.Context(), t.m, c)
		switch {
		case err == nil:
			found++
			t.try(c)
		case !errors.Is(err, certificate.ErrInvalid):
			t.Fatal(err)
		case guesses < 10:
			t.compare(encode(t, c), false)
		}
	}
}

// guess claims a lower bound above 0 at the first state.
func (t trial) guess(spec model.Spec) *certificate.Certificate {
	c := &certificate.Certificate{
		Format: certificate.Format2, Model: fmt.Sprintf("sha256:%x", sha256.Sum256(t.text)),
		State: &spec.States[0].Name, Threshold: &number{}, Answer: "yes", Lower: map[string]number{}, Ranks: map[string]number{},
	}
	level := pick[int64](t.dice, 1, 2, 4)
	for i, s := range spec.States {
		c.Ranks[s.Name] = numberOf(big.NewRat(int64(t.IntN(3)), 1))
		if c.Lower[s.Name] = (number{}); slices.Contains(spec.Avoid, s.Name) || i > 0 && t.oneIn(5) {
			continue
		}
		if c.Lower[s.Name] = numberOf(big.NewRat(pick(t.dice, level, level, level, 4), 4)); slices.Contains(spec.Target, s.Name) {
			continue
		}
		chosen := t.IntN(len(s.Actions))
		for j, a := range s.Actions {
			if spec.Lots != nil && spec.Lots[s.Name][a.Name] != "0" || spec.Lots == nil && (spec.Minimize || j == chosen) {
				c.LowerWitnesses = append(c.LowerWitnesses, t.guessWitness(s.Name, a, spec.Minimize != spec.Helpful))
			}
		}
	}
	return c
}

func (d dice) guessWitness(state string, a model.Action, natureMaximises bool) certificate.Witness {
	w := certificate.Witness{State: state, Action: a.Name, Rule: certificate.Centre}
	weighted := slices.ContainsFunc(a.Next, func(t model.Transition) bool { return t.Weight != nil && t.Weight.Cmp(big.NewRat(1, 1)) != 0 })
	switch {
	case a.Scenarios != nil && natureMaximises:
		w.Rule, w.Index = certificate.Scenario, numberOf(big.NewRat(int64(d.IntN(2)), 1))
	case a.Scenarios != nil:
		w.Rule = certificate.Scenarios
	case len(a.Next) == 1 || a.Ball != nil && a.Ball.Radius.Sign() == 0 || natureMaximises && d.oneIn(2):
	case natureMaximises:
		w.Rule, w.X = certificate.Distribution, d.numbers(len(a.Next))
	case a.Ball == nil || a.Ball.Norm == model.Infinity:
		w.Rule = certificate.Box
	case a.Ball.Norm == 1 && !weighted:
		w.Rule = certificate.L1
	default:
		w.Rule = map[bool]certificate.Rule{false: certificate.Lp, true: certificate.Weighted}[weighted]
		w.N, w.T = numberOf(big.NewRat(int64(d.IntN(2)), 2)), d.numbers(len(a.Next))
		w.Escape = &certificate.Escape{N: numberOf(big.NewRat(int64(d.IntN(4)), 2)), T: d.numbers(len(a.Next))}
	}
	return w
}
