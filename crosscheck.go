package rmdp

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	"example.org/rmdp/etr"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// KKTCheck is what became of the second, optional part of a cross-check.
type KKTCheck string

// The ways in which the second part can go without a disagreement.
const (
	KKTAgreed  KKTCheck = "agreed"  // Z3 solved the KKT system unaided, and found the same values
	KKTSkipped KKTCheck = "skipped" // the model is too large for that
	KKTGaveUp  KKTCheck = "gave-up" // Z3 tried, and ran out of time
)

// kktPatience bounds the second part, which is a bonus: the first is a proof already.
const kktPatience = 10 * time.Second

// CrossCheck holds exact policy iteration against Z3, on a polyhedral model.
//
// First Z3 gets the values alone and optimises every row, which confirms that
// they are the fixed point; with a horizon it does so for every step, from the
// last back. Then, if the model is small enough, it solves the KKT system unaided.
// A model at discount 1 without a horizon is refused. The error wraps [ErrDisagreement] if either differs, and
// [etr.ErrGaveUp] if Z3 does not finish the first.
func CrossCheck(ctx context.Context, m *model.Model, options Options) (*solver.Result, KKTCheck, error) {
	if err := etr.NeedBackup(m); err != nil {
		return nil, "", err
	}
	if _, err := etr.FindZ3(); err != nil {
		return nil, "", err
	}
	result, err := solver.Exact(ctx, m, options)
	if err != nil {
		return nil, "", err
	}
	values := make([]*big.Rat, flat.Of(m).States())
	for s := range values {
		values[s] = result.Value(s)
	}
	if options.Progress != nil {
		options.Progress("asking Z3")
	}
	if err := checkRows(ctx, m, values); err != nil {
		return result, "", err
	}
	kkt, err := checkKKT(ctx, m, values)
	return result, kkt, err
}

func checkRows(ctx context.Context, m *model.Model, values []*big.Rat) error {
	if flat.Of(m).Goal() == flat.Finite {
		found, err := etr.Induction(ctx, m)
		if err != nil {
			return err
		}
		return compare(m, "backward induction", values, found)
	}
	backup, err := etr.Backup(ctx, m, values)
	if err != nil {
		return err
	}
	return compare(m, "one Bellman step", values, backup)
}

func checkKKT(ctx context.Context, m *model.Model, values []*big.Rat) (KKTCheck, error) {
	unasked := *flat.Of(m)
	unasked.Threshold = nil
	formula, err := etr.Encode(ctx, flat.Wrap[model.Model](&unasked), etr.Presolved)
	if errors.Is(err, fault.ErrLimit) || err == nil && formula.Advice() != "" {
		return KKTSkipped, nil
	} else if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, kktPatience)
	defer cancel()
	outcome, err := formula.Solve(ctx)
	switch {
	case errors.Is(err, etr.ErrGaveUp):
		return KKTGaveUp, nil
	case err != nil:
		return "", err
	case !outcome.Satisfiable:
		return "", fmt.Errorf("%w: it finds no solution of the KKT system", ErrDisagreement)
	}
	found := make([]*big.Rat, len(values))
	for s, value := range outcome.Values {
		if found[s] = value.Rational; found[s] == nil {
			return "", fmt.Errorf("%w: the KKT system gives %s an irrational value", ErrDisagreement, flat.Where(value.State, ""))
		}
	}
	return KKTAgreed, compare(m, "the KKT system", values, found)
}

func compare(m *model.Model, source string, values, found []*big.Rat) error {
	for s, name := range flat.Of(m).Names.All() {
		if values[s].Cmp(found[s]) != 0 {
			return fmt.Errorf("%w: %s has the value %s by the solver, but %s by %s in Z3",
				ErrDisagreement, flat.Where(name, ""), exact.FromRat(values[s]).Brief(), exact.FromRat(found[s]).Brief(), source)
		}
	}
	return nil
}
