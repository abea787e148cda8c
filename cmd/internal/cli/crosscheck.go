package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// agreement is the JSON of crosscheck.
type agreement struct {
	Verdict    string        `json:"verdict"` // agree, disagree or unknown
	FixedPoint bool          `json:"fixed_point"`
	Induction  bool          `json:"induction,omitzero"` // in place of a fixed point, with a horizon
	KKT        rmdp.KKTCheck `json:"kkt,omitempty"`
	Reason     string        `json:"reason,omitempty"`
}

func (a *app) crosscheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "crosscheck MODEL",
		Short: "Hold exact policy iteration against Z3",
		Long: "Solve a polyhedral model exactly, and have Z3 confirm the fixed point by optimising every row itself; " +
			"with a horizon, Z3 does that for every step. " +
			"If the model is small enough, Z3 also solves its KKT system unaided.",
		Example: "  rmdp crosscheck river.csv --discount 0.95 --radius 0.2",
		Args:    operands,
	}
	a.jsonFlag(cmd)
	in := a.modelFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		ctx, cancel := a.limited(cmd)
		defer cancel()
		return a.crosscheck(ctx, m)
	}
	return cmd
}

func (a *app) crosscheck(ctx context.Context, m *model.Model) error {
	result, kkt, err := rmdp.CrossCheck(ctx, m, rmdp.Options{Progress: a.progress})
	switch {
	case errors.Is(err, rmdp.ErrDisagreement):
		return report(a, agreement{Verdict: "disagree", Reason: err.Error()}, checkFailed, "disagree", err.Error())
	case errors.Is(err, context.DeadlineExceeded):
		err = fault.New("the time ran out", "give a longer --timeout")
		fallthrough
	case errors.Is(err, etr.ErrGaveUp):
		return report(a, agreement{Verdict: "unknown", Reason: err.Error()}, unknown, "unknown", err.Error())
	case err != nil:
		return err
	}
	core := flat.Of(m)
	value := result.Value(core.Initial)
	finite, method, first := core.Goal() == flat.Finite, "Policy iteration", "The fixed point"
	rows := fmt.Sprintf("Fixed point: Z3 optimised all %d rows at these values, and got the same %d values back.", core.Rows(), core.States())
	if finite {
		method, first = "Backward induction", "Its induction"
		rows = fmt.Sprintf("Induction: Z3 optimised the rows at each step of the horizon of %d, and got the same %d values.", *core.Horizon, core.States())
	}
	return report(a, agreement{Verdict: "agree", FixedPoint: !finite, Induction: finite, KKT: kkt}, done, "agree",
		fmt.Sprintf("%s: the value of %s %s.", method, flat.Where(core.Names.At(core.Initial), ""), a.enclosed(value.RatString(), value.RatString(), value)),
		rows,
		"KKT system: "+map[rmdp.KKTCheck]string{
			rmdp.KKTAgreed:  "Z3 solved it unaided, and found the same values.",
			rmdp.KKTSkipped: "not run, since the model is too large for Z3 to solve unaided.",
			rmdp.KKTGaveUp:  "Z3 did not solve it unaided in time. " + first + " alone proves the values.",
		}[kkt])
}
