package cli

import (
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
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

// modelInput is the flags of every command that reads a model.
type modelInput struct {
	*app
	flags   model.Flags
	policy  string
	final   string
	ignore  []string
	set     *pflag.FlagSet
	streams streams
	unasked string // a flag that the command set itself: warnings that name it are left out
}

// modelCommand completes a command that reads a model, and then works on it within the time limit.
func (a *app) modelCommand(cmd *cobra.Command, work func(context.Context, *model.Model) error) *cobra.Command {
	in := a.modelFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		return work(a.limited(cmd), m)
	}
	return cmd
}

// read reads a model with the given flags over the first of the readings that gives it the digest, and shows the warnings.
func (in *modelInput) read(ctx context.Context, path string, readings []flat.Flags, digest string) (*model.Model, error) {
	in.warnOfLostFlags()
	in.flags.Ignore, in.streams.again = strings.Join(in.ignore, ","), len(readings) > 1
	if err := in.readFinal(ctx, path); err != nil {
		return nil, err
	}
	m, warnings, err := flat.FindRecorded(ctx, readings, digest, func(recorded flat.Flags) (*flat.Model, []string, error) {
		flags, _ := flat.Overlay(recorded, flat.Flags(in.flags)) // a conflict is for the checker to report
		m, warnings, err := in.readWith(ctx, path, model.Flags(flags))
		return flat.Of(m), warnings, err
	})
	in.streams = streams{}
	for _, warning := range warnings {
		if in.unasked == "" || !strings.Contains(warning, in.unasked) {
			in.warn(warning)
		}
	}
	if err != nil {
		return nil, err
	}
	return flat.Wrap[model.Model](m), nil
}

// readFinal reads the file of --final, once it is clear that no two inputs share standard input.
func (in *modelInput) readFinal(ctx context.Context, modelPath string) (err error) {
	switch {
	case modelPath == "-" && in.policy == "-":
		return fault.New("the model and --policy cannot both come from standard input", "put one of them in a file")
	case in.final == "-" && (modelPath == "-" || in.policy == "-"):
		return fault.New("--final cannot share standard input with the model or --policy", "put one of them in a file")
	case in.final != "":
		in.flags.Final, err = readFrom(ctx, in.final, format.ReadFinal)
	}
	return err
}

// readWith reads the model, and then the policy, so that a fault in that names its own file and line.
func (in *modelInput) readWith(ctx context.Context, path string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	if in.policy == "" {
		return in.readModel(ctx, path, flags)
	}
	policy, name, err := in.streams.open(in.policy) // first, for the model may take long
	if err != nil {
		return nil, nil, err
	}
	defer policy.Close() //nolint:errcheck // it is only read
	flags.Policy, flags.Lots, flags.Schedule = nil, nil, nil
	m, warnings, err = in.readModel(ctx, path, flags)
	if err != nil {
		return nil, warnings, err
	}
	m, more, err := format.ApplyPolicy(ctx, policy, name, m)
	return m, append(warnings, more...), err
}

func (in *modelInput) readModel(ctx context.Context, path string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	if path != "-" {
		in.progress("reading " + text.Visible(path))
	}
	if path == "-" || in.streams.again && isPipe(path) {
		var r io.ReadCloser
		r, path, err = in.streams.open(path)
		if err != nil {
			return nil, nil, err
		}
		defer r.Close() //nolint:errcheck // it is only read
		m, warnings, err = format.Read(ctx, r, path, flags)
	} else {
		m, warnings, err = format.ReadFile(ctx, path, flags)
	}
	if err == nil {
		warnings = append(warnings, targetAdvice(flat.Of(m))...)
	}
	return m, warnings, err
}

func (in *modelInput) model(ctx context.Context, path string) (*model.Model, error) {
	return in.read(ctx, path, []flat.Flags{{}}, "")
}
