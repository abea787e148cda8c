package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/estimate"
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
	set, support, structure     string
	maxStates                   string
}

func (a *app) estimateCommand() *cobra.Command {
	e := &estimating{app: a}
	cmd := &cobra.Command{
		Use:   "estimate LOG",
		Short: "Turn a log of observed steps into a model with a guarantee",
		Long: "Read a CSV file with a line for each observed step, and print a model whose sets all hold the true probabilities at the stated confidence. " +
			"The policy that rmdp solve finds for it is then truly worth its proven bound.\n\n" +
			"The columns are state, action, next_state and reward or cost, and perhaps count and done. A chain needs no action.",
		Example: "  rmdp estimate log.csv --discount 0.95 | rmdp solve -\n" +
			"  rmdp estimate log.csv --terminal won,lost | rmdp solve - --target won\n" +
			"  rmdp estimate log.csv --structure model.yaml --confidence 0.99 --set l1",
		Args: operands,
		RunE: e.run,
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&e.discount, "discount", "", "the model's discount `G`; without it, give rmdp solve a discount, a target or a horizon")
	set.StringVar(&e.confidence, "confidence", "0.95", "the probability `C` that all sets hold the truth")
	set.StringVar(&e.set, "set", "intervals", "the `KIND` of set: intervals or l1")
	set.StringArrayVar(&e.options.Terminal, "terminal", nil, "these `STATES` absorb with 0: a name or a comma list; may be repeated")
	set.StringVar(&e.worst, "worst-payoff", "", "what was not seen earns `X` at every step (default the worst seen, or 0 if that is worse)")
	set.StringVar(&e.maxStates, "max-states", "", "the process has at most `N` states (default: just those of the log)")
	set.StringVar(&e.support, "support", "any", "`WHICH` successors are possible: any, or only those seen")
	set.StringVar(&e.structure, "structure", "", "take the states, actions, possible successors and payoffs from `MODEL`")
	set.BoolVar(&e.options.Costs, "minimize", false, "read the rewards of the log, or of a CSV, DRN or PRISM structure, as costs")
	set.StringSliceVar(&e.options.Ignore, "ignore", nil, "drop these `COLUMNS` of the log")
	choices(cmd, "set", "intervals", "l1")
	choices(cmd, "support", "any", "seen")
	return cmd
}

// optionalNumber reads the value of a flag, which is nil if it was not given.
func optionalNumber(flag, value string) (*big.Rat, error) {
	if value == "" {
		return nil, nil
	}
	digits, percent := strings.CutSuffix(value, "%")
	x, err := fault.Number(flag, digits)
	if percent {
		return new(big.Rat).Quo(x.Rat(), big.NewRat(100, 1)), err
	}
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
	for _, name := range []string{"confidence", "discount", "worst-payoff", "max-states", "set", "structure"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fault.New("--"+name+" is empty", "give it a value, or leave it out")
		}
	}
	var errs [4]error
	e.options.MaxStates, errs[3] = optionalCount("--max-states", e.maxStates)
	e.options.Confidence, errs[0] = optionalNumber("--confidence", e.confidence)
	e.options.Discount, errs[1] = optionalNumber("--discount", e.discount)
	e.options.WorstPayoff, errs[2] = optionalNumber("--worst-payoff", e.worst)
	e.options.Set, e.options.SeenOnly = estimate.Set(strings.ToLower(e.set)), strings.EqualFold(e.support, "seen")
	if !e.options.SeenOnly && !strings.EqualFold(e.support, "any") {
		return fault.Unknown("support", e.support, []string{"any", "seen"})
	}
	if err := cmp.Or(errs[:]...); err != nil || e.structure == "" {
		return err
	}
	return e.readStructure(ctx)
}

// readStructure reads a model that, unlike any other, may leave its discount open.
func (e *estimating) readStructure(ctx context.Context) error {
	if e.structure == "-" {
		return fault.New("the structure cannot come from standard input", "give --structure the name of a file")
	}
	flags := model.Flags{Minimize: e.options.Costs}
	m, warnings, err := format.ReadFile(ctx, e.structure, flags)
	if err != nil {
		flags.Discount, e.options.Discount = "0", cmp.Or(e.options.Discount, big.NewRat(1, 1))
		m, warnings, err = format.ReadFile(ctx, e.structure, flags)
	}
	for _, warning := range warnings {
		e.warn(warning)
	}
	e.options.Structure = m
	return err
}

func (e *estimating) run(cmd *cobra.Command, args []string) error {
	ctx, cancel := e.limited(cmd)
	defer cancel()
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
	for _, warning := range result.Warnings {
		e.warn(warning)
	}
	e.adviseOn(result.LeastTried)
	return format.WriteYAML(ctx, e.stdout(), result.Model)
}

func (e *estimating) adviseOn(rows []estimate.Row) {
	if len(rows) == 0 {
		return
	}
	advice, width := "these rows were tried least, so observe them more:", len(fmt.Sprint(rows[len(rows)-1].Tries))
	for _, row := range rows {
		advice += fmt.Sprintf("\n  %*d × %v", width, row.Tries, row)
	}
	e.remark(advice)
}

// remark says on standard error what is neither a warning nor part of the output.
func (a *app) remark(message string) {
	a.spinner.stop()
	fmt.Fprintf(os.Stderr, "%s: %s\n", a.name, message)
}

// targetAdvice warns of a target that forgets a state which estimate has added, and so misses the worst case.
func targetAdvice(m *flat.Model) (warnings []string) {
	if m.Objective != flat.Probability {
		return nil
	}
	var targets map[string]bool
	for s, name := range m.Names.All() {
		original, isCopy := strings.CutSuffix(name, ".done")
		if first, _ := m.RowsOf(s); m.Ends[s] != flat.Open || m.HasChoice(s) || m.Shape(first) != flat.Point || int(m.To[m.FirstEdge[first]]) != s {
			continue
		}
		if strings.TrimRight(name, "_") == "unseen" && !m.Rewards {
			warnings = append(warnings, "the state "+fault.Quote(name)+" is no target, so it counts as safe; if the model is from rmdp estimate, its guarantee needs it in --target")
		}
		if isCopy && targets == nil {
			targets = map[string]bool{}
			for t, end := range m.Ends {
				if end == flat.Target {
					targets[m.Names.At(t)] = true
				}
			}
		}
		if isCopy && targets[original] {
			warnings = append(warnings, fault.Quote(original)+" is a target, but its copy "+fault.Quote(name)+" for runs that end there is not; add it to --target")
		}
	}
	return warnings[:min(len(warnings), 5)]
}
