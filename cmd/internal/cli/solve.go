package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/cmd/internal/statemap"
	"example.org/rmdp/internal/atomicfile"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

type solving struct {
	*modelInput
	proof                          *string
	exact, worstCase, qValues, csv bool
	epsilon, method                string
	schedule, trace                string
	plot, axes, where              string
	maxMemory                      float64

	m      *flat.Model
	result *solver.Result
	digits int // of a printed bound
}

func (a *app) solveCommand() *cobra.Command {
	s := new(solving)
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Prove bounds on every value, or find them exactly, with a policy",
		Long: "Prove lower and upper bounds on the value of every state, and give a policy whose own values lie within them. " +
			"With --exact, give exact values and an optimal policy; every set must then be L1, L-infinity, intervals or scenarios, and none shared.",
		Example: "  rmdp solve model.yaml\n  rmdp solve river.csv --discount 0.95 --radius 0.2 --exact\n" +
			"  rmdp solve model.yaml --norm 2 --epsilon 1e-30 --certificate proof.json\n" +
			"  rmdp solve model.yaml --target goal --horizon 50 --schedule plan.csv\n" +
			"  rmdp solve model.prism --const N=20 --until home --minimize --plot map.svg --axes x,y",
		RunE: s.run,
	}
	cmd.Flags().StringVar(&s.epsilon, "epsilon", "1e-9", "prove upper - lower <= `E` * max(1, |value|)")
	cmd.Flags().BoolVar(&s.exact, "exact", false, "find exact values")
	cmd.Flags().StringVar(&s.method, "method", "auto", "find them by the method `M`: auto, paper or batch")
	cmd.Flags().StringVar(&s.trace, "trace", "", "write each iteration of the method paper or batch to `FILE`, as CSV")
	cmd.Flags().Float64Var(&s.maxMemory, "max-memory", 4, "refuse exact values estimated to need more than so many `GiB`")
	cmd.Flags().BoolVar(&s.qValues, "q-values", false, "also print what each action is worth")
	cmd.Flags().BoolVar(&s.worstCase, "worst-case", false, "also print nature's distributions")
	cmd.Flags().StringVar(&s.schedule, "schedule", "", "write the policy for each step of the horizon to `FILE`, which --policy can read")
	cmd.Flags().StringVar(&s.plot, "plot", "", "draw the value and the policy over the states' variables in the SVG `FILE`")
	cmd.Flags().StringVar(&s.axes, "axes", "", "the one or two variables `X,Y` of --plot (default all, if there are no more)")
	cmd.Flags().StringVar(&s.where, "where", "", "plot only `STATES`, as in 'phase=0 & !done'")
	s.proof = certificateFlag(cmd)
	a.jsonFlag(cmd)
	cmd.Flags().BoolVar(&s.csv, "csv", false, "print all values and the policy as CSV, which --policy can read; with --worst-case, the distributions")
	s.modelInput = a.modelFlags(cmd)
	choices(cmd, "method", "auto", "paper", "batch")
	return cmd
}

func (s *solving) options(cmd *cobra.Command) (options rmdp.Options, err error) {
	epsilon, digits, err := parseEpsilon(s.epsilon)
	switch {
	case err != nil:
		return options, err
	case cmd.Flags().Changed("method") && !s.exact:
		return options, fault.New("--method chooses how exact values are found", "add --exact")
	case s.trace != "" && s.method == string(solver.Auto):
		return options, fault.New("--trace follows the paper's policy iteration", "give --exact with --method paper or batch")
	case s.csv && s.json:
		return options, errCSVAndJSON
	case s.csv && s.worstCase && s.qValues:
		return options, fault.New("--csv holds one table, so it cannot go with both --worst-case and --q-values", "use --json, or one of them at a time")
	case !(s.maxMemory > 0 && s.maxMemory < 1<<30):
		return options, fault.New("--max-memory is out of range", "give a positive number of GiB")
	case s.plot == "" && s.axes+s.where != "":
		return options, fault.New("--axes and --where shape a plot", "add --plot FILE.svg")
	}
	s.digits = max(12, digits)
	return rmdp.Options{
		Epsilon: epsilon, Method: solver.Method(s.method), MaxMemory: max(1, int64(s.maxMemory*(1<<30))), Progress: s.progress,
		ForCertificate: *s.proof != "", ForSchedule: s.schedule != "",
	}, nil
}

func (s *solving) run(cmd *cobra.Command, args []string) error {
	options, err := s.options(cmd)
	if err := cmp.Or(err, checkPlot(s.plot)); err != nil {
		return err
	}
	var layout *statemap.Layout
	files := []outputFile{ // in the order of their writing
		{"trace", s.trace, nil},
		{"plot", s.plot, func(_ context.Context, w io.Writer) error { return layout.WriteSVG(w, s.result) }},
		{"schedule", s.schedule, func(ctx context.Context, w io.Writer) error { return s.result.WriteSchedule(ctx, w) }},
		{"certificate", *s.proof, s.writeCertificate},
	}
	if err := probeOutputs(files, args[0], s.policy, s.final); err != nil {
		return err
	}
	m, err := s.model(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	s.m = flat.Of(m)
	if s.m.Horizon != nil && s.trace == "" && (options.Method == solver.Paper || options.Method == solver.Batch) {
		s.warn("--method has no effect with a horizon: exact values come from backward induction")
	}
	ctx := s.limited(cmd)
	if s.plot != "" {
		layout, err = statemap.NewLayout(ctx, s.m, s.axes, s.where)
		if err != nil {
			return fault.In(args[0], err)
		}
		s.warn(layout.Warnings...)
	}
	err = s.solve(ctx, m, options)
	for err == nil && len(files) > 0 {
		err = files[0].save(ctx, s.app)
		if err == nil {
			files = files[1:]
		}
	}
	if s.result == nil || err != nil && !unproved(err) {
		return fault.In(args[0], err)
	}
	if err == nil {
		return s.print(cmd.Context())
	}
	warning := "these are the best bounds that were proved"
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		warning = "the time ran out; these are the best bounds proved so far"
	case s.json || err.Error() != s.result.Why(): // or else the reason is printed with the result
		warning = strings.TrimSuffix(err.Error(), ".") + "; " + warning
	}
	for _, file := range files {
		if file.path != "" {
			warning += ", and no " + file.what + " was written"
		}
	}
	s.warn(warning)
	return orStatus(s.print(cmd.Context()), unknown)
}

// solve finds the result, and writes the trace on the way.
func (s *solving) solve(ctx context.Context, m *model.Model, options rmdp.Options) (err error) {
	solve := rmdp.Solve
	if s.exact {
		solve = rmdp.SolveExact
	}
	if s.trace == "" {
		s.result, err = solve(ctx, m, options)
		return err
	}
	var unwritten error
	failure := atomicfile.Write(s.trace, func(w io.Writer) error {
		_, unwritten = io.WriteString(w, traceHeader)
		if unwritten != nil {
			return unwritten
		}
		options.Trace = func(it solver.Iteration) error {
			unwritten = s.writeIteration(ctx, w, it)
			return unwritten
		}
		s.result, err = solve(ctx, m, options)
		return err
	})
	if unwritten != nil { // a fault of the file, and not of the model
		return failure
	}
	return cmp.Or(err, failure)
}

func (s *solving) writeCertificate(ctx context.Context, w io.Writer) error {
	proof, err := s.result.Certificate(ctx)
	if err != nil {
		return err
	}
	return proof.Write(ctx, w)
}

func (s *solving) print(ctx context.Context) (err error) {
	var details solver.Details
	if s.worstCase {
		details.WorstCase, err = s.result.WorstCase(ctx)
	}
	if s.qValues && err == nil {
		details.QValues, err = s.result.QValues(ctx)
	}
	if s.csv && s.result.Why() != "" {
		s.remark(sentence(s.result.Why()))
	}
	switch {
	case err != nil:
		return err
	case s.json:
		return s.result.WriteDetailedJSON(ctx, s.stdout(), details)
	case s.csv && s.worstCase:
		return s.printMovesCSV(ctx, details.WorstCase)
	case s.csv:
		return s.printCSV(ctx, details.QValues)
	}
	s.printSummary()
	return s.printTables(ctx, details)
}
