package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

type deciding struct {
	*modelInput
	proof   *string
	z3      bool
	maxBits int
}

// decision is the JSON of decide.
type decision struct {
	Answer solver.Answer `json:"answer"`
	question
	Lower     string `json:"lower"`
	Upper     string `json:"upper"`
	Basis     string `json:"basis,omitempty"` // bounds or z3
	Z3Checked bool   `json:"z3_checked,omitzero"`
	Reason    string `json:"reason"`
	Why       string `json:"why,omitempty"` // the value is infinite, or unknown
}

func (a *app) decideCommand() *cobra.Command {
	d := new(deciding)
	cmd := &cobra.Command{
		Use:   "decide MODEL",
		Short: "Answer whether the value is at least a threshold",
		Long: "Answer whether the initial state's value is at least the threshold, or meets the bound of --property: yes or no, however near the two are. " +
			"A tie at irrational values goes to Z3, and is unknown if Z3 gives up.",
		Example: "  rmdp decide model.yaml --threshold 7/2\n  rmdp decide model.yaml --threshold 7/2 --certificate proof.json --z3",
		PreRunE: func(_ *cobra.Command, args []string) error {
			return errors.Join(d.probeOutputs(args, outputFile{what: "certificate", path: *d.proof}), needZ3(d.z3))
		},
	}
	d.proof = certificateFlag(cmd)
	cmd.Flags().BoolVar(&d.z3, "z3", false, "have Z3 check the proof too")
	cmd.Flags().IntVar(&d.maxBits, "max-bits", 0, "turn to Z3 at a precision of `N` bits (default 4096, or more for long numbers)")
	a.jsonFlag(cmd)
	d.modelInput = a.modelFlags(cmd)
	return d.withModel(d.run)
}

func (d *deciding) run(ctx context.Context, m *model.Model) error {
	found, err := rmdp.Decide(ctx, m, rmdp.Options{MaxBits: d.maxBits, ForCertificate: *d.proof != "" || d.z3, Progress: d.progress})
	if found == nil || err != nil && !unproved(err) {
		return fault.In(d.path, err)
	}
	result := decision{Answer: found.Answer, question: questionOf(d.m)}
	bounds := exact.SpanOf(found.Lower, found.Upper, found.Infinite)
	result.Lower, result.Upper = bounds.Outward(func(x exact.Number) bool { return d.m.Relation.Holds(x.Cmp(*d.m.Threshold)) })
	if !bounds.Finite() || found.Answer == solver.Unknown {
		result.Why = found.Why
	}
	if (found.ByZ3 || found.Answer == solver.Unknown) && *d.proof != "" {
		d.warn("there is no certificate, so " + fault.Quote(*d.proof) + " was not written")
	}
	code, relation := unknown, "and the threshold is"
	switch {
	case found.ByZ3:
		code, result.Basis = done, "z3"
		result.Reason = "The bounds could not settle this. The answer rests on Z3 alone, and has no certificate."
	case found.Z3Failure != nil:
		result.Reason = fmt.Sprintf("This looks like a tie at irrational values, and %v. --max-bits raises the precision.", found.Z3Failure)
	case found.Answer == solver.Unknown && ctx.Err() == nil:
		result.Reason = "The bounds do not settle the question, and Z3 cannot be asked about a total. A --horizon or a --discount below 1 gives a value; at a tie, move the threshold a little."
	case found.Answer == solver.Unknown:
		result.Reason = "The time ran out before the bounds settled the question."
	default:
		code, err = d.certify(ctx, m, found, &result)
		if err != nil {
			return err
		}
	}
	if result.Basis == "bounds" {
		relation = "which is " + standing(d.m.Relation, result.Answer) + " the threshold"
	}
	return report(d.app, result, code, string(result.Answer),
		fmt.Sprintf("The value of %s %s, %s %s.", initial(d.m), d.enclosed(bounds, result.Lower, result.Upper), relation, d.threshold(*d.m.Threshold)),
		objective(d.m), strings.TrimSpace(sentence(result.Why)+" "+result.Reason))
}

// certify writes and checks, as asked, the certificate of an answer that rests on the bounds.
func (d *deciding) certify(ctx context.Context, m *model.Model, found *rmdp.Decision, result *decision) (status, error) {
	result.Basis, result.Reason = "bounds", "The bounds are proved; --certificate FILE writes the proof."
	if *d.proof == "" && !d.z3 {
		return done, nil
	}
	d.progress("making the certificate")
	proof, err := found.Certificate(ctx)
	if err == nil {
		err = outputFile{"certificate", *d.proof, proof.Write}.save(ctx, d.app)
	}
	result.Reason = "The checker accepts the proof."
	if err == nil && d.z3 {
		err = d.checkWithZ3(ctx, m, proof)
		result.Z3Checked, result.Reason = err == nil, "The checker and Z3 both accept the proof."
	}
	code := unknown
	switch {
	case errors.Is(err, rmdp.ErrDisagreement):
		code = checkFailed
	case !errors.Is(err, etr.ErrGaveUp) && !errors.Is(err, context.DeadlineExceeded):
		return done, err
	}
	result.Answer, result.Basis, result.Reason = solver.Unknown, "", fmt.Sprintf("The bounds say %s, but the proof was not confirmed: %v.", found.Answer, err)
	return code, nil
}
