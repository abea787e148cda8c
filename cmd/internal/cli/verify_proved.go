package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"example.org/rmdp/internal/child"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

const buildChecker = "build it with make proof in rmdp's source, and then put bin/rmdp-checker on the PATH or its path in RMDP_CHECKER"

// findProvedChecker returns the path of the program rmdp-checker, which is extracted from the Coq development in proof/.
func findProvedChecker() (string, error) {
	name := os.Getenv("RMDP_CHECKER")
	path, err := exec.LookPath(cmp.Or(name, "rmdp-checker"))
	switch {
	case err == nil:
		return path, nil
	case name != "":
		return "", fault.System(err, "the proved checker was not found at "+fault.Quote(name)+", which RMDP_CHECKER names", buildChecker)
	}
	return "", fault.System(err, "the proved checker, rmdp-checker, was not found on the PATH", buildChecker)
}

// judge gives the program the model's canonical text and the certificate, and returns its verdict.
func (v *verification) judge(ctx context.Context, m *model.Model) (valid bool, reason string, err error) {
	folder, err := os.MkdirTemp("", "rmdp-")
	if err != nil {
		return false, "", unwritable(err)
	}
	remove := func() { _ = os.RemoveAll(folder) }
	defer remove()
	defer context.AfterFunc(ctx, remove)() // the program may exit before this function returns
	plain, err := text.Read(ctx, &v.file, text.Limit{})
	if err != nil {
		return false, "", err
	}
	modelPath, certificatePath := filepath.Join(folder, "canonical.txt"), filepath.Join(folder, "certificate.json")
	file, err := os.Create(modelPath)
	if err == nil {
		err = cmp.Or(format.WriteCanonical(ctx, file, m), file.Close(), os.WriteFile(certificatePath, []byte(plain), 0o666))
	}
	if err != nil {
		return false, "", cmp.Or(ctx.Err(), unwritable(err))
	}
	var out, complaint strings.Builder
	cmd, release := child.Command(ctx, v.checker, modelPath, certificatePath)
	defer release()
	cmd.Stdout, cmd.Stderr = &out, &complaint
	err = cmd.Run()
	verdict, reason, _ := strings.Cut(strings.TrimSpace(out.String()), "\n")
	switch code := cmd.ProcessState.ExitCode(); {
	case ctx.Err() != nil:
		return false, "", ctx.Err()
	case err == nil && strings.TrimSpace(verdict) == "valid":
		return true, "", nil
	case code == 1:
		return false, text.Visible(reason), nil
	case code == 2:
		said := strings.TrimPrefix(strings.ReplaceAll(complaint.String(), folder+string(filepath.Separator), ""), "rmdp-checker: ")
		return false, "", fault.System(err, "the proved checker cannot read or does not cover this ("+text.Visible(strings.TrimSpace(said))+")",
			"if it is older than this rmdp, run make proof again; or else leave out --verified")
	}
	return false, "", fault.System(err, fmt.Sprintf("%s gave no verdict (%v)", fault.Quote(v.checker), cmp.Or(err, errors.New("it printed "+fault.Quote(verdict)))),
		"see that it has enough memory and is the proved checker; "+buildChecker)
}

func unwritable(err error) error {
	return fault.System(err, "the files for the proved checker could not be written: "+err.Error(), "set TMPDIR to a folder with free space")
}

// confirm joins the proved checker's verdict to rmdp's own. Only two that say valid make a valid one.
func (v *verification) confirm(ctx context.Context, m *model.Model, own *verdict) error {
	v.progress("running the proved checker")
	valid, reason, err := v.judge(ctx, m)
	switch {
	case err != nil && own.Valid:
		return err
	case err != nil:
		own.Reason += " The proved checker gave no verdict."
	case own.Valid == valid:
		own.Reason, own.Verified = own.Reason+" The proved checker agrees.", valid
	case own.Valid:
		own.reject(strings.TrimSpace("The two checkers disagree: rmdp's own accepts the certificate, and the proved one does not. " + reason))
	default:
		own.Reason += " The two checkers disagree: the proved one, which sees neither the flags nor the model's own question, accepts the certificate."
	}
	return nil
}
