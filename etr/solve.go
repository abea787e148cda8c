package etr

import (
	"context"
	"math/big"
	"strings"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/etr/internal/z3"
)

// Outcome is Z3's verdict on a formula.
type Outcome struct {
	Satisfiable bool
	Values      []Value // of the formula's states, if it is satisfiable and has a model's values as its one solution
}

// Value is the value that Z3 found for a state.
type Value struct {
	State    string
	Rational *big.Rat // nil if the value is irrational
	Exact    string   // a fraction, or Z3's term, such as (root-obj (+ (^ x 2) (- 2)) 2)
	Decimal  string   // cut off after 20 places
}

// Solve has Z3 decide the formula unaided.
func (f *Formula) Solve(ctx context.Context) (Outcome, error) {
	if f == nil || f.body == nil {
		return Outcome{}, errNoFormula
	}
	var parameters []string
	if f.linear {
		parameters = []string{simplex}
	}
	var outcome Outcome
	err := z3.Run(ctx, parameters, func(d *z3.Dialogue) (err error) {
		d.Send(func(script *smt.Script) { f.write(script, f.valued != nil) })
		outcome.Satisfiable, err = d.Satisfiable()
		if err == nil && outcome.Satisfiable && f.valued != nil {
			outcome.Values, err = f.askValues(d)
		}
		return err
	})
	if err != nil {
		return Outcome{}, err
	}
	return outcome, nil
}

func (f *Formula) askValues(d *z3.Dialogue) ([]Value, error) {
	d.Send(func(script *smt.Script) {
		script.GetValues(f.values())
		script.Option("pp.decimal", "true")
		script.Option("pp.decimal_precision", "20")
		script.GetValues(f.values())
	})
	terms, err := d.Values(len(f.states))
	if err != nil {
		return nil, err
	}
	decimals, err := d.Values(len(terms))
	if err != nil {
		return nil, err
	}
	values := make([]Value, len(terms))
	plain := strings.NewReplacer("(- ", "-", ")", "", "?", "")
	for i, term := range terms {
		values[i] = Value{State: f.valued.Names.At(f.states[i]), Exact: term.String()}
		if x, rational := term.Rational(); rational {
			values[i].Rational, values[i].Exact = x.Rat(), x.String()
		}
		// A sum of algebraic numbers of high degree stays a sum, and has no decimal.
		if decimal := plain.Replace(decimals[i].String()); !strings.Contains(decimal, " ") {
			values[i].Decimal = decimal
		}
	}
	return values, nil
}
