package etr

import (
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
// state. Z3 optimises every row from the definition of its set. The values are
// the model's own exactly if they come back unchanged.
func Backup(ctx context.Context, m *model.Model, values []*big.Rat) ([]*big.Rat, error) {
	core := flat.Of(m)
	if err := core.NeedPolyhedral(); err != nil {
		return nil, err
	}
	if len(values) != core.States() || slices.Contains(values, nil) {
		return nil, fault.New(fmt.Sprintf("%d states need as many values", core.States()), "give one for each")
	}
	backup := make([]*big.Rat, len(values))
	err := z3.Run(ctx, []string{simplex}, func(d *z3.Dialogue) error {
		d.Send(func(script *smt.Script) {
			for r := 0; r < core.Rows() && script.Err() == nil; r++ {
				optimise(script, core, r, values)
			}
		})
		for s := range backup {
			var costs []exact.Number
			for r, end := core.RowsOf(s); r < end; r++ {
				q, err := readOptimum(d)
				if err != nil {
					return err
				}
				costs = append(costs, core.AsCost(q))
			}
			backup[s] = core.AsCost(slices.MinFunc(costs, exact.Number.Cmp)).Rat()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return backup, nil
}

// optimise asks for a row's Q-value.
func optimise(script *smt.Script, m *flat.Model, r int, values []*big.Rat) {
	k := &kkt{Script: script, row: new(flat.Row)}
	m.Load(r, k.row)
	script.Command("push", smt.One)
	x := smt.Numbers(k.row.Centre)
	switch k.row.Shape {
	case flat.Box:
		x = k.declareEach("x")
		k.inBox(x)
	case flat.L1, flat.Lp:
		x = k.declareEach("x")
		k.inBall(x, k.declareEach("d"))
	case flat.Point:
	}
	// Z3 is several times faster on an objective without long denominators.
	successors := make([]exact.Number, len(x))
	for j, t := range k.row.To {
		successors[j] = exact.FromRat(values[t])
	}
	scale := exact.FromInt(exact.LCD(successors))
	z := gains(m, k.row, func(t int) smt.Term { return smt.Number(exact.FromRat(values[t])) })
	gain := smt.Sum(len(x), func(j int) smt.Term { return smt.Mul(smt.Mul(smt.Number(scale), z[j]), x[j]) })
	script.Command("maximize", gain)
	script.Command("check-sat")
	script.GetValues([]smt.Term{qValue(m, k.row, smt.Mul(smt.Number(exact.One.Quo(scale)), gain))})
	script.Command("pop", smt.One)
}

func readOptimum(d *z3.Dialogue) (q exact.Number, err error) {
	feasible, err := d.Satisfiable()
	if err != nil {
		return q, err
	} else if !feasible {
		return q, z3.Unexpected(smt.Reply{Atom: "unsat"})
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
