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
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/model"
)

// agreement is the JSON of crosscheck.
type agreement struct {
	Verdict    string        `json:"verdict"` // agree, disagree or unknown
	FixedPoint bool          `json:"fixed_point"`
	Induction  bool          `json:"induction,omitzero"` // in place of a fixed point, with a horizon
	KKT        rmdp.KKTCheck `json:"kkt,omitempty"`
	Reason     string        `json:"reason,omitempty"`
	State      string        `json:"state"`
	flat.Question
}

func (a *app) crosscheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "crosscheck MODEL",
		Short: "Compare exact policy iteration with Z3",
		Long: "Solve a polyhedral model exactly, and have Z3 confirm the fixed point by optimising every row itself; " +
			"with a horizon, Z3 does that for every step, and for a target it checks that no fixed point is smaller. " +
			"If the model is small enough, Z3 also solves its KKT system unaided.",
		Example: "  rmdp crosscheck river.csv --discount 0.95 --radius 0.2",
	}
	a.jsonFlag(cmd)
	return a.modelFlags(cmd).withModel(a.crosscheck)
}

func (a *app) crosscheck(ctx context.Context, m *model.Model) error {
	core := flat.Of(m)
	found := agreement{State: core.Names.At(core.Initial), Question: core.Question()}
	result, kkt, err := rmdp.CrossCheck(ctx, m, rmdp.Options{Progress: a.progress})
	switch {
	case errors.Is(err, rmdp.ErrDisagreement):
		found.Verdict, found.Reason = "disagree", err.Error()
		return report(a, found, checkFailed, found.Verdict, found.Reason)
	case errors.Is(err, context.DeadlineExceeded):
		err = fault.New("the time ran out", "give a longer --timeout")
		fallthrough
	case errors.Is(err, etr.ErrGaveUp):
		found.Verdict, found.Reason = "unknown", err.Error()
		return report(a, found, unknown, found.Verdict, found.Reason)
	case err != nil:
		return err
	}
	found.Verdict, found.KKT, found.Induction = "agree", kkt, core.Goal() == flat.Finite
	found.FixedPoint = !found.Induction
	method, proof, unaided := "Policy iteration", "The fixed point", "found the same values"
	rows := fmt.Sprintf("Fixed point: Z3 optimised all %d rows at these values, and got the same %d values back.", core.Rows(), core.States())
	switch core.Goal() {
	case flat.Finite:
		method, proof = "Backward induction", "Its induction"
		rows = fmt.Sprintf("Induction: Z3 optimised the rows at each step of the horizon of %d, and got the same %d values.", *core.Horizon, core.States())
	case flat.Reach:
		proof, unaided = "The least fixed point", "found no fixed point below this value"
		rows += " It also accepts the proof that no fixed point is smaller."
	}
	value := solution.Bounds(result, core.Initial)
	return report(a, found, done, found.Verdict,
		fmt.Sprintf("%s: the value of %s %s.", method, initial(core), a.enclosed(value, value.Lower.String(), value.Upper.String())),
		objective(core), rows,
		"KKT system: "+map[rmdp.KKTCheck]string{
			rmdp.KKTAgreed:  "Z3 solved it unaided, and " + unaided + ".",
			rmdp.KKTSkipped: "not run, since the model is too large for Z3 to solve unaided.",
			rmdp.KKTGaveUp:  "Z3 did not solve it unaided in time. " + proof + " alone proves the values.",
		}[kkt])
}
