package cli

import (
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/policy"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

const stdinName = "standard input"

// readFrom gives a reader the named file, or standard input for "-".
func readFrom[T any](ctx context.Context, path string, read func(context.Context, io.Reader, string) (T, error)) (none T, err error) {
	if path == "-" {
		return read(ctx, os.Stdin, stdinName)
	}
	file, err := text.OpenFile(path)
	if err != nil {
		return none, err
	}
	defer file.Close()
	return read(ctx, file, path)
}

// modelInput is the model of a command that reads one, and the flags that shape it.
type modelInput struct {
	*app
	cmd     *cobra.Command
	flags   model.Flags
	policy  string
	final   string
	ignore  []string
	unasked string                   // a flag that the command set itself: warnings that name it are left out
	subject *certificate.Certificate // if not nil, the model is read as it was for this certificate
	streams streams
	finals  policy.Values // from the file of --final

	// Once the model is read:
	path    string
	m       *flat.Model
	surplus string // the columns of its file that the certificate was made without
}

// withModel completes a command: it reads the model of the first operand, and then works on it
// within the time limit. What can be refused before the model is read belongs in the command's PreRunE.
func (in *modelInput) withModel(work func(context.Context, *model.Model) error) *cobra.Command {
	in.cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in.path = args[0]
		err := in.read(cmd.Context())
		in.noteSurplus(cmd.Context()) // such a column may be what the error is about
		if err != nil {
			return err
		}
		return work(in.limited(cmd), flat.Wrap[model.Model](in.m))
	}
	return in.cmd
}

// read reads the model, with the given flags over those of the certificate, and shows the warnings.
func (in *modelInput) read(ctx context.Context) error {
	in.warnOfLostFlags()
	in.flags.Ignore = strings.Join(in.ignore, ",")
	if err := in.readFinal(ctx); err != nil {
		return err
	}
	readings, digest := []flat.Flags{{}}, ""
	if in.subject != nil {
		readings, digest = (*flat.Flags)(&in.subject.Flags).Readings(), in.subject.Model
	}
	if len(readings) > 1 {
		in.streams = streams{}
	}
	m, warnings, err := flat.FindRecorded(ctx, readings, digest, func(recorded flat.Flags) (*flat.Model, []string, error) {
		flags, _ := flat.Overlay(recorded, flat.Flags(in.flags)) // a conflict is for the checker to report
		m, warnings, err := in.readWith(ctx, model.Flags(flags))
		return flat.Of(m), warnings, err
	})
	in.m, in.streams = m, nil
	for _, warning := range warnings {
		if in.unasked == "" || !strings.Contains(warning, in.unasked) {
			in.warn(warning)
		}
	}
	return in.finals.Place(err)
}

// readFinal reads the file of --final, once it is clear that no two inputs share standard input.
func (in *modelInput) readFinal(ctx context.Context) (err error) {
	switch {
	case in.path == "-" && in.policy == "-":
		return fault.New("the model and --policy cannot both come from standard input", "put one of them in a file")
	case in.final == "-" && (in.path == "-" || in.policy == "-"):
		return fault.New("--final cannot share standard input with the model or --policy", "put one of them in a file")
	case in.final != "":
		in.finals, err = readFrom(ctx, in.final, policy.ReadValues)
		in.flags.Final = in.finals.Final()
	}
	return err
}

// readWith reads the model, and then the policy, so that a fault in that names its own file and line.
func (in *modelInput) readWith(ctx context.Context, flags model.Flags) (m *model.Model, warnings []string, err error) {
	if in.policy == "" {
		return in.readModel(ctx, flags)
	}
	file, name, err := in.streams.open(in.policy) // first, for the model may take long
	if err != nil {
		return nil, nil, err
	}
	defer file.Close() //nolint:errcheck // it is only read
	flags.Policy, flags.Lots, flags.Schedule = nil, nil, nil
	m, warnings, err = in.readModel(ctx, flags)
	if err != nil {
		return nil, warnings, err
	}
	m, more, err := format.ApplyPolicy(ctx, file, name, m)
	return m, append(warnings, more...), err
}

func (in *modelInput) readModel(ctx context.Context, flags model.Flags) (m *model.Model, warnings []string, err error) {
	if in.path != "-" {
		in.progress("reading " + text.Visible(in.path))
	}
	if in.path == "-" || in.streams.keeps(in.path) {
		r, name, failure := in.streams.open(in.path) // it needs no closing
		if failure != nil {
			return nil, nil, failure
		}
		m, warnings, err = format.Read(ctx, r, name, flags)
	} else {
		m, warnings, err = format.ReadFile(ctx, in.path, flags)
	}
	if err == nil {
		warnings = append(warnings, targetAdvice(flat.Of(m))...)
	}
	return m, warnings, err
}
