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
	KKTAgreed  KKTCheck = "agreed"  // Z3 solved the KKT system unaided, and found the same values or no smaller one
	KKTSkipped KKTCheck = "skipped" // the model is too large for that
	KKTGaveUp  KKTCheck = "gave-up" // Z3 tried, and ran out of time
)

// kktPatience bounds the second part, which is a bonus: the first is a proof already.
const kktPatience = 10 * time.Second

// CrossCheck compares exact policy iteration with Z3, on a polyhedral model.
//
// First Z3 gets the values alone and optimises every row, which confirms that they are
// a fixed point; with a horizon it does so for every step, from the last back. For
// reachability at discount 1 it also checks the certificate that no fixed point is smaller.
// Then, if the model is small enough, it solves the KKT system unaided; for reachability,
// it looks there for a fixed point below the initial state's value.
//
// An expected total payoff at discount 1 is refused. The error wraps [ErrDisagreement]
// if Z3 differs, and [etr.ErrGaveUp] if it does not finish the first part.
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
	err = checkRows(ctx, m, values)
	if err == nil && flat.Of(m).Goal() == flat.Reach {
		err = checkLeast(ctx, m, result)
	}
	if err != nil {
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

func checkLeast(ctx context.Context, m *model.Model, result *solver.Result) error {
	proof, err := result.Certificate(ctx)
	if err != nil {
		return err
	}
	formula, err := etr.EncodeCertificate(ctx, m, proof)
	if err != nil {
		return err
	}
	outcome, err := formula.Solve(ctx)
	if outcome.Satisfiable {
		return fmt.Errorf("%w: it rejects the proof that the values are the least fixed point", ErrDisagreement)
	}
	return err
}

func checkKKT(ctx context.Context, m *model.Model, values []*big.Rat) (KKTCheck, error) {
	asked := *flat.Of(m)
	asked.Threshold = nil
	if asked.Goal() == flat.Reach {
		asked.Threshold, asked.Relation = new(exact.FromRat(values[asked.Initial])), flat.LessThan
	}
	formula, err := etr.Encode(ctx, flat.Wrap[model.Model](&asked), etr.Presolved)
	if errors.Is(err, fault.ErrLimit) || err == nil && formula.Advice() != "" {
		return KKTSkipped, nil
	}
	if err != nil {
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
	case asked.Threshold != nil && outcome.Satisfiable:
		return "", fmt.Errorf("%w: it finds a fixed point below the value of the initial state", ErrDisagreement)
	case asked.Threshold != nil:
		return KKTAgreed, nil
	case !outcome.Satisfiable:
		return "", fmt.Errorf("%w: it finds no solution of the KKT system", ErrDisagreement)
	}
	found := make([]*big.Rat, len(values))
	for s, value := range outcome.Values {
		found[s] = value.Rational
		if found[s] == nil {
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
