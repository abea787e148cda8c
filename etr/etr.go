// Package etr states questions about a model in the existential theory of the
// reals, as SMT-LIB 2.6, and puts them to Z3.
//
// [Encode] writes the Bellman equations with the KKT conditions of nature's step
// (the paper's Lemmas 26 to 28). That system always has a solution, and its v is
// the value, so with v ≥ threshold added, sat means yes; see [NeedsNegation] for
// the one exception. [EncodeCertificate] writes
// the conditions of a certificate, negated, so unsat means valid. Neither uses the solver package.
//
// The KKT (Karush-Kuhn-Tucker) conditions say with multipliers that a point is
// optimal in a convex problem. sets.go chooses by kind of set, objective.go by
// objective, and each kind and objective has a file of its name.
//
// Z3 is the z3 program, found in RMDP_Z3 or on the PATH. It gets the time that the
// context allows, or 60 s if that has no deadline, and is then killed. An error
// line, a crash, a time-out or unknown is never taken for an answer.
package etr

import (
	"context"
	"io"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/etr/internal/z3"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

var (
	// ErrNoZ3 is wrapped by the error of a function that needs Z3 and cannot find it.
	ErrNoZ3 = z3.ErrMissing
	// ErrGaveUp is wrapped by the error of a Z3 that ran out of time or memory, or said unknown.
	ErrGaveUp = z3.ErrGaveUp
)

var errNoFormula = fault.New("there is no formula", "use one that Encode or EncodeCertificate has returned")

// simplex picks Z3's older solver for linear arithmetic, which is faster than its default on these systems.
const simplex = "smt.arith.solver=2"

// FindZ3 returns the path of the z3 program, or an error that says how to get it.
func FindZ3() (string, error) { return z3.Find() }

// Formula is a question for an SMT solver.
type Formula struct {
	linear  bool
	advice  string
	preface []string
	body    func(*smt.Script)
	valued  *flat.Model // the model whose values a solution holds, if any
	states  []int       // those of its states that have a value there
}

// Advice is empty unless Z3 is unlikely to decide the formula. It then says why, and what to do instead.
func (f *Formula) Advice() string { return f.advice }

// Write writes the formula as a script with one check-sat.
func (f *Formula) Write(ctx context.Context, w io.Writer) error {
	switch {
	case f == nil || f.body == nil:
		return errNoFormula
	case w == nil:
		return fault.New("there is no writer", "give one, such as os.Stdout")
	}
	script := smt.NewScript(ctx, w)
	wantValues := f.valued != nil && f.valued.Threshold == nil
	f.write(script, wantValues)
	if wantValues {
		script.GetValues(f.values())
	}
	return script.Flush()
}

func (f *Formula) write(script *smt.Script, wantValues bool) {
	for _, line := range f.preface {
		script.Comment("%s", line)
	}
	logic := "QF_NRA"
	if f.linear {
		logic = "QF_LRA"
	}
	script.Start(logic, wantValues)
	f.body(script)
	script.Command("check-sat")
}

func (f *Formula) values() []smt.Term {
	return smt.Each(len(f.states), func(i int) smt.Term { return smt.Symbol(valueName(f.states[i])) })
}
