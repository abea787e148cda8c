package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/rmdp/etr"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
)

func (a *app) etrCommand() *cobra.Command {
	emit := a.formulaCommand(&cobra.Command{
		Use:   "emit MODEL",
		Short: "Print a model's Bellman + KKT system as SMT-LIB",
		Long: "Print a model's Bellman equations and KKT conditions as SMT-LIB 2.6. With a threshold, sat means that " +
			"the value is at least that. Without one, the script asks for the values. A horizon is unrolled. " +
			"A legend at the head of the script explains its variables.",
		Example: "  etr emit model.yaml > out.smt2 && z3 out.smt2",
	}, func(ctx context.Context, _ *model.Model, formula *etr.Formula) error {
		return formula.Write(ctx, a.stdout())
	})
	check := a.formulaCommand(&cobra.Command{
		Use:     "check MODEL",
		Short:   "Have Z3 solve that system unaided",
		Example: "  etr check model.yaml --threshold 7/2 --timeout 30s",
	}, a.checkFormula)
	a.jsonFlag(check)
	return group(&cobra.Command{
		Use:     "etr",
		Short:   "Write models and certificates as SMT-LIB, and ask Z3",
		Example: "  etr emit model.yaml > out.smt2\n  etr check model.yaml\n  etr certificate model.yaml proof.json | z3 -in",
	}, emit, check, a.etrCertificateCommand())
}

// formulaCommand completes a command that encodes a model and then uses the formula.
func (a *app) formulaCommand(cmd *cobra.Command, use func(context.Context, *model.Model, *etr.Formula) error) *cobra.Command {
	literal := cmd.Flags().Bool("literal", false, "use the paper's system as it stands, without presolving")
	in := a.modelFlags(cmd)
	cmd.Args, cmd.RunE = operands, func(cmd *cobra.Command, args []string) error {
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		ctx, cancel := a.limited(cmd)
		defer cancel()
		form := etr.Presolved
		if *literal {
			form = etr.Literal
		}
		formula, err := etr.Encode(ctx, m, form)
		if err != nil {
			return err
		}
		if advice := formula.Advice(); advice != "" {
			a.warn(advice)
		}
		return use(ctx, m, formula)
	}
	return cmd
}

// smtAnswer is the JSON of etr check.
type smtAnswer struct {
	Answer    string     `json:"answer"`
	Verdict   string     `json:"verdict"` // Z3's: sat, unsat or unknown
	State     string     `json:"state"`
	Threshold string     `json:"threshold,omitempty"`
	Reason    string     `json:"reason"`
	States    []smtValue `json:"states"`
}

type smtValue struct {
	Name      string `json:"name"`
	Value     string `json:"value,omitempty"`
	Algebraic string `json:"algebraic,omitempty"`
	Decimal   string `json:"decimal,omitempty"`
}

func (a *app) checkFormula(ctx context.Context, m *model.Model, formula *etr.Formula) error {
	core := flat.Of(m)
	a.progress("asking Z3")
	outcome, err := formula.Solve(ctx)
	result, code := smtAnswer{Answer: "yes", Verdict: "sat", State: core.Names.At(core.Initial)}, done
	for _, v := range outcome.Values {
		value := smtValue{Name: v.State, Value: v.Exact, Decimal: v.Decimal}
		if v.Rational == nil {
			value.Value, value.Algebraic = "", v.Exact
		}
		result.States = append(result.States, value)
	}
	if core.Threshold != nil {
		result.Threshold = core.Threshold.String()
	}
	switch where := flat.Where(result.State, ""); {
	case errors.Is(err, etr.ErrGaveUp):
		result.Answer, result.Verdict, result.Reason, code = "unknown", "unknown", err.Error()+". rmdp decide answers this without Z3.", unknown
	case err != nil:
		return err
	case core.Threshold == nil && outcome.Satisfiable:
		result.Reason = "Z3 says sat. The model has no threshold, so these are just its values."
	case core.Threshold == nil:
		result.Answer, result.Verdict, result.Reason, code = "unknown", "unsat", "Z3 says unsat, although the system always has a solution.", checkFailed
	case outcome.Satisfiable:
		result.Reason = fmt.Sprintf("Z3 says sat: the value of %s is at least %s.", where, a.threshold(*core.Threshold))
	default:
		result.Answer, result.Verdict, result.Reason = "no", "unsat", fmt.Sprintf("Z3 says unsat: the value of %s is below %s.", where, a.threshold(*core.Threshold))
	}
	if err := report(a, result, code, result.Answer, result.Reason); err != nil || a.json || len(outcome.Values) == 0 {
		return err
	}
	a.printf("\n")
	return a.table(context.WithoutCancel(ctx), []string{"state", "decimal", "value"}, len(outcome.Values), "--json", func(s int) []string {
		v := outcome.Values[s]
		return []string{text.Visible(v.State), v.Decimal, v.Exact}
	})
}

func (a *app) etrCertificateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "certificate MODEL CERTIFICATE",
		Short:   "Print a script that is unsat exactly if a certificate is valid",
		Example: "  etr certificate model.yaml proof.json | z3 -in",
		Args:    operands,
	}
	in := a.modelFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, c, err := in.certified(cmd.Context(), args[0], args[1])
		if err != nil {
			return err
		}
		ctx, cancel := a.limited(cmd)
		defer cancel()
		formula, err := etr.EncodeCertificate(ctx, m, c)
		if err != nil {
			return err
		}
		return formula.Write(ctx, a.stdout())
	}
	return cmd
}
