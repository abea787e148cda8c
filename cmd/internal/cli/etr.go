package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

func (a *app) etrCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:     "etr",
		Short:   "Write models and certificates as SMT-LIB, and ask Z3",
		Example: "  etr emit model.yaml > out.smt2\n  etr check model.yaml\n  etr certificate model.yaml proof.json | z3 -in",
	}, a.etrEmitCommand(), a.etrCheckCommand(), a.etrCertificateCommand())
}

func (a *app) etrEmitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "emit MODEL",
		Short: "Print a model's Bellman + KKT system as SMT-LIB",
		Long: "Print a model's Bellman equations and KKT conditions as SMT-LIB 2.6. With a threshold, sat means that " +
			"the value is at least that, or with --negate that it is not. Without one, the script asks for the values. A horizon is unrolled. " +
			"A legend at the head of the script explains its variables.",
		Example: "  etr emit model.yaml > out.smt2 && z3 out.smt2\n  etr emit model.yaml --target goal --discount 1 --threshold 0.9 --negate | z3 -in",
	}
	negate := cmd.Flags().Bool("negate", false, "ask the opposite of the threshold, so that sat means no; a target at discount 1 needs this")
	literal := literalFlag(cmd)
	return a.modelFlags(cmd).withModel(func(ctx context.Context, m *model.Model) error {
		formula, err := a.encode(ctx, m, *literal, *negate)
		if err != nil {
			return err
		}
		return formula.Write(ctx, a.stdout())
	})
}

func (a *app) etrCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check MODEL",
		Short:   "Have Z3 solve that system unaided",
		Example: "  etr check model.yaml --threshold 7/2 --timeout 30s",
	}
	literal := literalFlag(cmd)
	a.jsonFlag(cmd)
	return a.modelFlags(cmd).withModel(func(ctx context.Context, m *model.Model) error { return a.checkFormula(ctx, m, *literal) })
}

func literalFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("literal", false, "use the paper's system as it stands, without presolving")
}

func (a *app) encode(ctx context.Context, m *model.Model, literal, negate bool) (*etr.Formula, error) {
	form := etr.Presolved
	if literal {
		form = etr.Literal
	}
	if negate {
		form |= etr.Negated
	}
	formula, err := etr.Encode(ctx, m, form)
	if err == nil && formula.Advice() != "" {
		a.warn(formula.Advice())
	}
	return formula, err
}

// smtAnswer is the JSON of etr check.
type smtAnswer struct {
	Answer  solver.Answer `json:"answer"`
	Verdict string        `json:"verdict"` // Z3's: sat, unsat or unknown
	Negated bool          `json:"negated,omitzero"`
	question
	Reason string     `json:"reason"`
	States []smtValue `json:"states"`
}

type smtValue struct {
	Name      string `json:"name"`
	Value     string `json:"value,omitempty"`
	Algebraic string `json:"algebraic,omitempty"`
	Decimal   string `json:"decimal,omitempty"`
}

func (a *app) checkFormula(ctx context.Context, m *model.Model, literal bool) error {
	formula, err := a.encode(ctx, m, literal, etr.NeedsNegation(m))
	if err != nil {
		return err
	}
	core := flat.Of(m)
	a.progress("asking Z3")
	outcome, err := formula.Solve(ctx)
	result, code := smtAnswer{Verdict: "unsat", Negated: etr.NeedsNegation(m), question: questionOf(core)}, done
	result.Answer = solution.Answer(outcome.Satisfiable != result.Negated)
	if outcome.Satisfiable {
		result.Verdict = "sat"
	}
	for _, v := range outcome.Values {
		value := smtValue{Name: v.State, Value: v.Exact, Decimal: v.Decimal}
		if v.Rational == nil {
			value.Value, value.Algebraic = "", v.Exact
		}
		result.States = append(result.States, value)
	}
	switch {
	case errors.Is(err, etr.ErrGaveUp):
		result.Answer, result.Verdict, result.Reason, code = solver.Unknown, "unknown", err.Error()+". rmdp decide answers this without Z3.", unknown
	case err != nil:
		return err
	case core.Threshold == nil && outcome.Satisfiable:
		result.Reason = "Z3 says sat. The model has no threshold, so these are just its values."
	case core.Threshold == nil:
		result.Answer, result.Reason, code = solver.Unknown, "Z3 says unsat, although the system always has a solution.", checkFailed
	default:
		verdict := result.Verdict
		if result.Negated {
			verdict += " to the negated question"
		}
		result.Reason = fmt.Sprintf("Z3 says %s: the value of %s is %s %s.", verdict, initial(core), standing(core.Relation, result.Answer), a.threshold(*core.Threshold))
	}
	err = report(a, result, code, string(result.Answer), result.Reason, objective(core))
	if err != nil || a.json || len(outcome.Values) == 0 {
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
	}
	in := a.modelFlags(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, args []string) (err error) {
		in.subject, err = readFrom(cmd.Context(), args[1], certificate.Read)
		return err
	}
	return in.withModel(func(ctx context.Context, m *model.Model) error {
		formula, err := etr.EncodeCertificate(ctx, m, in.subject)
		if err != nil {
			return err
		}
		return formula.Write(ctx, a.stdout())
	})
}
