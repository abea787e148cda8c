package etr

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/etr/internal/z3"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Backup applies the Bellman operator of a polyhedral model to a value for each
// state. Z3 optimises every row from the definition of its set. Under a discount
// the values are the model's own exactly if they come back unchanged; at discount 1
// they are then only a fixed point. With a horizon, the step is the first of a given schedule; see also [Induction].
func Backup(ctx context.Context, m *model.Model, values []*big.Rat) ([]*big.Rat, error) {
	core := flat.Of(m)
	if err := NeedBackup(m); err != nil {
		return nil, err
	}
	if len(values) != core.States() || slices.Contains(values, nil) {
		return nil, fault.New(fmt.Sprintf("%d states need as many values", core.States()), "give one for each")
	}
	return backups(ctx, core, 1, func(s int) exact.Number { return exact.FromRat(values[s]) })
}

// Induction returns the values of a polyhedral model with a horizon, by one [Backup] for each step.
func Induction(ctx context.Context, m *model.Model) ([]*big.Rat, error) {
	core := flat.Of(m)
	if err := NeedBackup(m); err != nil {
		return nil, err
	}
	if core.Horizon == nil {
		return nil, fault.New("backward induction needs a horizon", "give one, as in --horizon 10")
	}
	return backups(ctx, core, *core.Horizon, core.Start)
}

// NeedBackup says why [Backup] does not take a model, if it does not.
func NeedBackup(m *model.Model) error {
	core := flat.Of(m)
	if err := core.Check(); err != nil {
		return err
	}
	if goal := core.Goal(); goal == flat.Total || goal == flat.Until {
		return refuseTotal(nil)
	}
	return core.NeedPolyhedral()
}

// backups takes so many steps back from the given values, in one run of Z3.
func backups(ctx context.Context, m *flat.Model, steps int, start func(s int) exact.Number) ([]*big.Rat, error) {
	values := make([]exact.Number, m.States())
	for s := range values {
		values[s] = start(s)
	}
	err := z3.Run(ctx, []string{simplex}, func(d *z3.Dialogue) (err error) {
		for turn := steps - 1; turn >= 0 && err == nil; turn-- {
			values, err = backup(d, m, turn, values)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	rats := make([]*big.Rat, len(values))
	for s, x := range values {
		rats[s] = x.Rat()
	}
	return rats, nil
}

func backup(d *z3.Dialogue, m *flat.Model, turn int, values []exact.Number) ([]exact.Number, error) {
	d.Send(func(script *smt.Script) {
		for s := range values {
			rows, _ := taken(m, turn, s)
			for i := 0; i < len(rows) && script.Err() == nil; i++ {
				optimise(script, m, rows[i], values)
			}
		}
	})
	next := make([]exact.Number, len(values))
	for s := range next {
		rows, chances := taken(m, turn, s)
		costs := make([]exact.Number, len(rows))
		for i := range costs {
			q, err := readOptimum(d)
			if err != nil {
				return nil, err
			}
			costs[i] = m.AsCost(q)
		}
		next[s] = m.AsCost(stateCost(costs, chances)).Reduce()
	}
	return next, nil
}

// optimise asks for a row's Q-value.
func optimise(script *smt.Script, m *flat.Model, r int, values []exact.Number) {
	k := &kkt{Script: script, row: new(flat.Row)}
	m.Load(r, k.row)
	script.Command("push", smt.One)
	x := kindOf(k.row).choose(k)
	// Z3 is several times faster on an objective without long denominators.
	successors := make([]exact.Number, len(x))
	for j, t := range k.row.To {
		successors[j] = values[t]
	}
	scale := exact.FromInt(exact.LCD(successors))
	z := gains(m, k.row, func(t int) smt.Term { return smt.Number(values[t]) })
	gain := smt.Sum(len(x), func(j int) smt.Term { return smt.Mul(smt.Mul(smt.Number(scale), z[j]), x[j]) })
	script.Command("maximize", gain)
	script.Command("check-sat")
	script.GetValues([]smt.Term{qValue(m, k.row, smt.Mul(smt.Number(exact.One.Quo(scale)), gain))})
	script.Command("pop", smt.One)
}

func readOptimum(d *z3.Dialogue) (q exact.Number, err error) {
	feasible, err := d.Satisfiable()
	if err != nil || !feasible {
		return q, cmp.Or(err, z3.Unexpected(smt.Reply{Atom: "unsat"}))
	}
	replies, err := d.Values(1)
	if err != nil {
		return q, err
	}
	q, rational := replies[0].Rational()
	if !rational {
		return q, z3.Unexpected(replies[0])
	}
	return q, nil
}
