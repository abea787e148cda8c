package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/certificate"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// verdict is the JSON of verify.
type verdict struct {
	Verdict   string      `json:"verdict"` // valid, invalid or unknown
	Valid     bool        `json:"valid"`
	Reason    string      `json:"reason"`
	Flags     model.Flags `json:"flags"`
	Z3Checked bool        `json:"z3_checked,omitzero"`
	Verified  bool        `json:"verified,omitzero"` // the proved checker accepts it too
	State     string      `json:"state"`
	flat.Question
}

func (v *verdict) reject(reason string) { v.Valid, v.Verified, v.Reason = false, false, reason }

// verification is one run of verify.
type verification struct {
	*modelInput
	withZ3, verified bool
	checker          string       // the path of the proved one
	file             bytes.Buffer // the certificate as it was read, so that the proved checker parses it for itself
}

func (a *app) verifyCommand() *cobra.Command {
	v := new(verification)
	cmd := &cobra.Command{
		Use:   "verify MODEL CERTIFICATE",
		Short: "Check a certificate",
		Long: "Check a certificate in exact arithmetic, and say what it proves or which condition fails where. " +
			"The flags that shaped the model are in the certificate, and need not be given again.",
		Example: "  rmdp verify model.yaml proof.json\n  rmdp verify model.yaml proof.json --z3 --verified",
		PreRunE: v.prepare,
	}
	cmd.Flags().BoolVar(&v.withZ3, "z3", false, "have Z3 check the same conditions too")
	cmd.Flags().BoolVar(&v.verified, "verified", false, "also run rmdp-checker, the checker that is proved in Coq")
	a.jsonFlag(cmd)
	v.modelInput = a.modelFlags(cmd)
	return v.withModel(v.run)
}

func (v *verification) prepare(cmd *cobra.Command, args []string) error {
	err := needZ3(v.withZ3)
	if err == nil && v.verified {
		v.checker, err = findProvedChecker()
	}
	if err == nil {
		v.subject, err = readFrom(cmd.Context(), args[1], v.readCertificate)
	}
	return err
}

func (v *verification) readCertificate(ctx context.Context, r io.Reader, name string) (*certificate.Certificate, error) {
	if v.verified {
		r = io.TeeReader(r, &v.file)
	}
	return certificate.Read(ctx, r, name)
}

func (v *verification) run(ctx context.Context, m *model.Model) error {
	result := verdict{Verdict: "unknown", Flags: m.Flags(), State: v.m.Names.At(v.m.Initial), Question: v.m.Question()}
	err := v.check(ctx, m, &result)
	code := unknown
	switch {
	case errors.Is(err, etr.ErrGaveUp):
		result.Valid, result.Reason = false, fmt.Sprintf("The checker accepts the certificate, but %v.", err)
	case errors.Is(err, context.DeadlineExceeded):
		result.Valid, result.Reason = false, "The time ran out before the check was done."
	case err != nil:
		return err
	case result.Valid:
		result.Verdict, code = "valid", done
	default:
		result.Verdict, code = "invalid", checkFailed
	}
	return report(v.app, result, code, result.Verdict, result.Reason)
}

// check asks each checker that is wanted. An error means that there is no verdict.
func (v *verification) check(ctx context.Context, m *model.Model, result *verdict) error {
	v.progress("checking the certificate")
	claim, err := rmdp.Verify(ctx, m, v.subject)
	switch {
	case errors.Is(err, certificate.ErrInvalid):
		result.reject(strings.TrimSpace(objection(err) + " " + v.adviseIgnore(ctx)))
	case err != nil:
		return err
	default:
		result.Valid, result.Reason = true, claim
	}
	if v.verified {
		if err := v.confirm(ctx, m, result); err != nil {
			return err
		}
	}
	if !v.withZ3 || !result.Valid {
		return nil
	}
	err = v.checkWithZ3(ctx, m, v.subject)
	if errors.Is(err, rmdp.ErrDisagreement) {
		result.reject(objection(err))
		return nil
	}
	result.Reason, result.Z3Checked = result.Reason+" Z3 agrees.", err == nil
	return err
}

func objection(failure error) string {
	return sentence(strings.TrimPrefix(failure.Error(), certificate.ErrInvalid.Error()+": "))
}

// needZ3 fails early if Z3 is wanted and missing.
func needZ3(wanted bool) (err error) {
	if wanted {
		_, err = etr.FindZ3()
	}
	return err
}

// checkWithZ3 has Z3 check a certificate that the checker accepts.
func (a *app) checkWithZ3(ctx context.Context, m *model.Model, c *certificate.Certificate) error {
	a.progress("asking Z3")
	formula, err := etr.EncodeCertificate(ctx, m, c)
	if err != nil {
		return err
	}
	outcome, err := formula.Solve(ctx)
	if err == nil && outcome.Satisfiable {
		return fmt.Errorf("%w with the checker, and finds that a condition fails", rmdp.ErrDisagreement)
	}
	return err
}
