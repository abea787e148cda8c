package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

type estimating struct {
	*app
	options                     estimate.Options
	confidence, discount, worst string
	set, support, maxStates     string
	layout, neverLeft           string
	columns                     []string
	structure                   string
	structureFlags              model.Flags
}

func (a *app) estimateCommand() *cobra.Command {
	e := &estimating{app: a}
	cmd := &cobra.Command{
		Use:   "estimate LOG",
		Short: "Turn a log of observed steps into a model with a guarantee",
		Long: "Read a log in CSV, and print a model whose sets all hold the true probabilities at the stated confidence. " +
			"The policy that rmdp solve finds for it is then truly worth its proven bound.\n\n" +
			"By default a line is a step, with the columns state, action, next_state and reward or cost, and perhaps count, done and truncated. " +
			"A chain needs no action. Panel data, sequences and matrices of counts need --layout.",
		Example: "  rmdp estimate log.csv --discount 0.95 | rmdp solve -\n" +
			"  rmdp estimate visits.csv --layout states --column episode=patient --column time=year --terminal dead\n" +
			"  rmdp estimate paths.csv --layout sequences --never-left end | rmdp solve - --target bought\n" +
			"  rmdp estimate counts.csv --layout matrix --structure model.yaml --confidence 0.99",
		RunE: e.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&e.layout, "layout", "steps", "`WHAT` the lines hold: steps, states (one a line), sequences (a run a line), or a matrix of counts")
	set.StringArrayVar(&e.columns, "column", nil, "give a column a role, as `ROLE=NAME`: state, action, next_state, reward, cost, count, done, truncated, episode or time; state=a+b takes two; may be repeated")
	set.StringSliceVar(&e.options.Ignore, "ignore", nil, "drop these `COLUMNS` of the log")
	set.StringSliceVar(&e.options.Missing, "missing", nil, "these `WORDS` stand for a missing state, as an empty cell does, and NA or NaN among numbers")
	set.StringVar(&e.discount, "discount", "", "the model's discount factor `G`; without it, give rmdp solve a discount, a target or a horizon")
	set.StringVar(&e.confidence, "confidence", "0.95", "the probability `C` that all sets hold the truth")
	set.StringVar(&e.set, "set", "intervals", "the `KIND` of set: intervals, l1, or none for the empirical frequencies")
	set.StringArrayVar(&e.options.Terminal, "terminal", nil, "these `STATES` absorb with 0: a name, a label, a comma list or an expression; may be repeated")
	set.StringVar(&e.neverLeft, "never-left", "worst", "`WHAT` becomes of a run in a state that the log never left: it earns the worst payoff, or it comes to an end")
	set.StringVar(&e.worst, "worst-payoff", "", "what was not seen earns `X` at every step (default the worst seen, or 0 if that is worse)")
	set.StringVar(&e.maxStates, "max-states", "", "the process has at most `N` states (default: just those of the log)")
	set.StringVar(&e.support, "support", "any", "`WHICH` successors are possible: any, or only those seen")
	set.StringVar(&e.structure, "structure", "", "take the states, labels, actions, possible successors and payoffs from `MODEL`")
	set.StringVar(&e.structureFlags.Const, "const", "", "the open `CONSTANTS` of a structure in the PRISM language, as in N=5,p=0.3")
	set.StringVar(&e.structureFlags.Reward, "reward", "", "use the structure's DRN or PRISM rewards with this `NAME`, or number from 1")
	set.BoolVar(&e.options.Costs, "minimize", false, "read the rewards of the log, or of a CSV, DRN or PRISM structure, as costs")
	choices(cmd, "layout", "steps", "states", "sequences", "matrix")
	choices(cmd, "set", "intervals", "l1", "none")
	choices(cmd, "never-left", "worst", "end")
	choices(cmd, "support", "any", "seen")
	return cmd
}

// optionalNumber reads the value of a flag, which is nil if it was not given.
func optionalNumber(flag, value string) (*big.Rat, error) {
	if value == "" {
		return nil, nil
	}
	if x, is := flat.Percentage(value); is {
		return x.Rat(), nil
	}
	x, err := fault.Number(flag, value)
	return x.Rat(), err
}

// optionalCount is optionalNumber for a whole number above 0, with 0 for none.
func optionalCount(flag, value string) (int, error) {
	if value == "" {
		return 0, nil
	}
	x, err := fault.Number(flag, value)
	n, whole := x.Int64()
	if err == nil && (!whole || n < 1 || n > math.MaxInt) {
		err = fault.New(flag+" cannot be "+x.Brief(), "use a whole number from 1 to 1e18")
	}
	return int(n), err
}

func (e *estimating) readOptions(ctx context.Context, cmd *cobra.Command) error {
	// An unset shell variable must not quietly leave a default in the guarantee.
	for _, name := range []string{"confidence", "discount", "worst-payoff", "max-states", "set", "structure", "layout"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fault.New("--"+name+" is empty", "give it a value, or leave it out")
		}
	}
	o := &e.options
	o.Set, o.Layout = estimate.Set(strings.ToLower(e.set)), estimate.Layout(strings.ToLower(e.layout))
	var errs [7]error
	o.SeenOnly, errs[0] = flat.ParseEither("support", e.support, "any", "seen")
	o.Confidence, errs[1] = optionalNumber("--confidence", e.confidence)
	o.Discount, errs[2] = e.readDiscount()
	o.WorstPayoff, errs[3] = optionalNumber("--worst-payoff", e.worst)
	o.MaxStates, errs[4] = optionalCount("--max-states", e.maxStates)
	o.NeverLeftEnds, errs[5] = flat.ParseEither("value of --never-left", e.neverLeft, "worst", "end")
	o.Columns, errs[6] = readColumns(e.columns)
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	return e.readStructure(ctx)
}

// readDiscount refuses a percentage, as every command does, unless it is too large for a rate.
func (e *estimating) readDiscount() (*big.Rat, error) {
	if e.discount == "" {
		return nil, nil
	}
	if x, is := flat.Percentage(e.discount); is && exact.Frac(1, 2).AtMost(x) && x.AtMost(exact.One) {
		e.warn("--discount " + e.discount + " is read as the factor " + x.Decimal() + ", not as a rate; write it so, for other commands refuse a percentage")
		return x.Rat(), nil
	}
	x, err := flat.ParseDiscount(e.discount)
	return x.Rat(), err
}

func readColumns(items []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, item := range items {
		role, heading, found := strings.Cut(item, "=")
		role = strings.ToLower(strings.TrimSpace(role))
		if !found {
			return nil, fault.New("--column "+fault.Quote(item)+" names no role", "write ROLE=NAME, as in --column state=grade")
		}
		if _, twice := columns[role]; twice {
			return nil, fault.New("--column gives the role "+fault.Quote(role)+" twice", "give it once; a state in two columns is state=a+b")
		}
		columns[role] = heading
	}
	return columns, nil
}

// readStructure reads a model that, unlike any other, may leave its discount open.
func (e *estimating) readStructure(ctx context.Context) error {
	flags := e.structureFlags
	switch {
	case e.structure == "" && flags.Const+flags.Reward != "":
		return fault.New("--const and --reward are about the model of --structure", "give that, or leave them out; a log's column of rewards is named with --column reward=NAME")
	case e.structure == "":
		return nil
	case e.structure == "-":
		return fault.New("the structure cannot come from standard input", "give --structure the name of a file")
	}
	flags.Minimize = e.options.Costs
	m, warnings, err := format.ReadFile(ctx, e.structure, flags)
	if err != nil {
		m, warnings, err = readUnasked(ctx, e.structure, flags)
	}
	e.warn(warnings...)
	e.options.Structure = m
	return err
}

// readUnasked reads a model that lacks a discount, and perhaps payoffs too.
func readUnasked(ctx context.Context, path string, flags model.Flags) (*model.Model, []string, error) {
	flags.Discount = "0"
	m, warnings, err := format.ReadFile(ctx, path, flags)
	if refusal := err; refusal != nil {
		if flags.Reward == "" {
			m, warnings, err = format.ReadFile(ctx, path, model.Flags{Const: flags.Const, Property: flat.AnyProperty})
		}
		if err != nil {
			return nil, warnings, refusal
		}
		if len(flat.Of(m).Structures) > 0 {
			warnings = append(warnings, path+": none of its rewards is chosen, so every step pays 0; for payoffs give --reward")
		}
	}
	open := *flat.Of(m)
	open.Discount, open.NoDiscount, open.Rewards = exact.One, true, open.Rewards && !flags.Minimize
	return flat.Wrap[model.Model](&open), warnings, nil
}

func (e *estimating) run(cmd *cobra.Command, args []string) error {
	ctx := e.limited(cmd)
	if err := e.readOptions(ctx, cmd); err != nil {
		return err
	}
	if args[0] != "-" {
		e.progress("reading " + text.Visible(args[0]))
	}
	result, err := readFrom(ctx, args[0], func(ctx context.Context, r io.Reader, name string) (*estimate.Result, error) {
		return estimate.Read(ctx, r, name, e.options)
	})
	if err != nil {
		return err
	}
	for _, note := range result.Notes {
		e.remark(note)
	}
	e.warn(result.Warnings...)
	if rows := result.LeastTried; len(rows) > 0 {
		advice, width := "these rows were tried least, so observe them more:", len(fmt.Sprint(rows[len(rows)-1].Tries))
		for _, row := range rows {
			advice += fmt.Sprintf("\n  %*d × %v", width, row.Tries, row)
		}
		e.remark(advice)
	}
	e.showValues(result)
	return format.WriteYAML(ctx, e.stdout(), result.Model)
}

func (e *estimating) showValues(result *estimate.Result) {
	values, m := result.Values, flat.Of(result.Model)
	if values == nil {
		return
	}
	seen, asked := "with --support seen", "as asked"
	if e.structure != "" {
		seen = "if only the successors seen are possible"
	}
	if e.options.Set == estimate.None {
		asked = "with --set intervals; as asked, nothing is"
	}
	numbers := []string{inDecimals(values.Plain), inDecimals(values.SeenOnly), inDecimals(values.Guaranteed)}
	width := max(len(numbers[0]), len(numbers[1]), len(numbers[2]))
	report := "the value of the initial state " + fault.Quote(m.Names.At(m.Initial)) + " at discount " + m.Discount.Decimal() + " is"
	for i, label := range []string{"by the empirical frequencies", "guaranteed " + seen, "guaranteed " + asked} {
		report += fmt.Sprintf("\n  %-*s  %s", width, numbers[i], label)
	}
	if values.Costliest != "" {
		report += "\n  " + values.Costliest
	}
	e.remark(report)
}
