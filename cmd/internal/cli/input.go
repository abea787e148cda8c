package cli

import (
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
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

// stateList is a flag that names states. As with any flag the last value counts, but one might expect them to add up.
type stateList struct {
	value *string
	lost  []string
}

func (l *stateList) String() string { return *l.value }
func (l *stateList) Type() string   { return "string" }

func (l *stateList) Set(value string) error {
	if *l.value != "" && *l.value != value {
		l.lost = append(l.lost, *l.value)
	}
	*l.value = value
	return nil
}

// constants is --const, whose values add up.
type constants struct{ value *string }

func (c *constants) String() string { return *c.value }
func (c *constants) Type() string   { return "string" }

func (c *constants) Set(value string) error {
	*c.value = strings.Trim(*c.value+","+value, ",")
	return nil
}

func (a *app) modelFlags(cmd *cobra.Command) *modelInput {
	in, set := &modelInput{app: a, set: cmd.Flags()}, cmd.Flags()
	set.SortFlags = false
	set.StringVar(&in.flags.Discount, "discount", "", "the discount `G`, from 0 to 1; with --target, --until or --horizon, 1 if the file has none")
	set.Var(&stateList{value: &in.flags.Target}, "target", "ask for the probability of reaching `STATES`: a label, a name, a comma list of them, or an expression of the variables")
	set.Var(&stateList{value: &in.flags.Avoid}, "avoid", "count only the runs that reach the target before any of `STATES`")
	set.Var(&stateList{value: &in.flags.Until}, "until", "ask for the expected total payoff until the run reaches `STATES`")
	set.StringVar(&in.flags.Horizon, "horizon", "", "stop after `N` steps: a finite horizon")
	set.StringVar(&in.final, "final", "", "pay the values in `FILE` after the horizon's last step: a CSV with idstate, value")
	if set.Lookup("property") == nil {
		set.StringVar(&in.flags.Property, "property", "", "ask the property `TEXT`, in PRISM's syntax, as in 'Pmax=? [ F \"goal\" ]'")
	}
	set.Var(&constants{&in.flags.Const}, "const", "set the open `CONSTANTS` of a model in the PRISM language, as in N=5,p=0.3; may be repeated")
	set.StringVar(&in.flags.Norm, "norm", "", "the norm `P` of every ball: 1 to 64, or inf")
	set.StringVar(&in.flags.Radius, "radius", "", "the radius `R` of every ball")
	set.StringVar(&in.flags.Rectangular, "rectangular", "", "give one ball to each `UNIT`: action, or state for all its actions together")
	set.StringVar(&in.flags.Nature, "nature", "", "the `CASE` that nature picks: worst or best")
	set.StringVar(&in.flags.State, "state", "", "the initial `STATE`: a name, or an expression that holds in just one")
	set.StringVar(&in.flags.Threshold, "threshold", "", "ask whether the initial state's value is at least `L`")
	set.StringVar(&in.policy, "policy", "", "follow the policy in `FILE`: a solve --json result, or a CSV with idstate, idaction and perhaps probability, step")
	set.StringVar(&in.flags.Format, "format", "", "read the model as `F`: yaml, json, csv, drn, prism or prism-language (default by name and content)")
	set.StringVar(&in.flags.Tolerance, "tolerance", "", "divide a row by its sum if that is within `T` of 1 (default 1e-5)")
	set.BoolVar(&in.flags.Minimize, "minimize", false, "minimise the probability of the target, or read the payoffs of a CSV, DRN or PRISM file as costs")
	set.StringVar(&in.flags.Reward, "reward", "", "use the DRN or PRISM reward structure with this `NAME`, or number from 1")
	set.StringVar(&in.flags.Outcome, "outcome", "", "read the lines of a CSV file whose idoutcome is `N`, or all of them as scenarios")
	set.StringArrayVar(&in.ignore, "ignore", nil, "drop the optional `COLUMN` of a CSV file; may be repeated")
	set.BoolVar(&in.flags.Variables, "variables", false, "name the states by the valuations in a DRN file, or in the .sta file beside a .tra file")
	choices(cmd, "rectangular", "action", "state")
	choices(cmd, "nature", "worst", "best")
	choices(cmd, "format", "yaml", "json", "csv", "drn", "prism", "prism-language")
	return in
}

// modelCommand completes a command that reads a model, and then works on it within the time limit.
func (a *app) modelCommand(cmd *cobra.Command, work func(context.Context, *model.Model) error) *cobra.Command {
	in := a.modelFlags(cmd)
	cmd.Args = operands
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		ctx, cancel := a.limited(cmd)
		defer cancel()
		return work(ctx, m)
	}
	return cmd
}

// warnOfLostFlags tells of values that were typed and do not count, as from a shell variable that is not set.
func (in *modelInput) warnOfLostFlags() {
	in.set.Visit(func(f *pflag.Flag) {
		if list, ok := f.Value.(*stateList); ok && len(list.lost) > 0 {
			in.warn("only the last --" + f.Name + " counts, and not " + fault.List(list.lost) + "; give several states as one comma list")
		} else if f.Value.String() == "" {
			in.warn("--" + f.Name + " is empty, and changes nothing")
		}
	})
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
		if err != nil {
			return nil, warnings, err
		}
		return flat.Of(m), warnings, nil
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

// certified reads a certificate, and the model as the certificate's flags shape it.
func (in *modelInput) certified(ctx context.Context, modelPath, certificatePath string) (*model.Model, *certificate.Certificate, error) {
	c, err := readFrom(ctx, certificatePath, certificate.Read)
	if err != nil {
		return nil, nil, err
	}
	m, _, err := in.modelOf(ctx, modelPath, c)
	return m, c, err
}

// modelOf reads the model that a certificate is about. The columns are those of onceIgnored.
func (in *modelInput) modelOf(ctx context.Context, path string, c *certificate.Certificate) (m *model.Model, columns string, err error) {
	m, err = in.read(ctx, path, (*flat.Flags)(&c.Flags).Readings(), c.Model)
	columns = in.onceIgnored(ctx, path, m, c)
	if columns != "" {
		in.warn("the certificate is about this file without the column " + columns + ", which changes the model; check it as such with --ignore " + columns)
	}
	return m, columns, err
}

// onceIgnored returns the columns without which a CSV file is the model of a
// certificate, if with them it is not. Earlier versions of rmdp read past them.
func (in *modelInput) onceIgnored(ctx context.Context, path string, m *model.Model, c *certificate.Certificate) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || c.Format != certificate.Format || len(in.ignore) > 0 {
		return ""
	}
	columns, _ := readFrom(ctx, path, func(ctx context.Context, r io.Reader, _ string) (string, error) {
		source, err := text.Open(ctx, r)
		if err != nil {
			return "", err
		}
		t, err := table.Find(source.Head, "idstatefrom", "idstateto")
		if err != nil {
			return "", err
		}
		return strings.Join(t.Present(table.DoneColumns+"|radius|budget|norm_weight"), ","), nil
	})
	named := func(m *model.Model) bool { return m != nil && flat.Of(m).HasDigest(ctx, c.Model) }
	if columns == "" || named(m) {
		return ""
	}
	flags := c.Flags
	flags.Ignore = columns
	if without, _, _ := format.ReadFile(ctx, path, flags); named(without) {
		return columns
	}
	return ""
}
