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

	options rmdp.Options
	files   []outputFile // in the order of writing
	layout  *statemap.Layout
	result  *solver.Result
	digits  int // of a printed bound
}

func (a *app) solveCommand() *cobra.Command {
	s := new(solving)
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Prove bounds on every value, or find them exactly, with a policy",
		Long: "Prove lower and upper bounds on the value of every state, and give a policy whose own values lie within them. " +
			"With --exact, give exact values and an optimal policy; every set must then be L1, L-infinity, intervals or scenarios, and none s-rectangular.",
		Example: "  rmdp solve model.yaml\n  rmdp solve river.csv --discount 0.95 --radius 0.2 --exact\n" +
			"  rmdp solve model.yaml --norm 2 --epsilon 1e-30 --certificate proof.json\n" +
			"  rmdp solve model.yaml --target goal --horizon 50 --schedule plan.csv\n" +
			"  rmdp solve model.prism --const N=20 --until home --minimize --plot map.svg --axes x,y",
		PreRunE: s.prepare,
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
	return s.withModel(s.run)
}

func (s *solving) prepare(cmd *cobra.Command, args []string) error {
	epsilon, digits, err := parseEpsilon(s.epsilon)
	switch {
	case err != nil:
		return err
	case cmd.Flags().Changed("method") && !s.exact:
		return fault.New("--method chooses how exact values are found", "add --exact")
	case s.trace != "" && s.method == string(solver.Auto):
		return fault.New("--trace follows the paper's policy iteration", "give --exact with --method paper or batch")
	case s.csv && s.json:
		return errCSVAndJSON
	case s.csv && s.worstCase && s.qValues:
		return fault.New("--csv holds one table, so it cannot go with both --worst-case and --q-values", "use --json, or one of them at a time")
	case !(s.maxMemory > 0 && s.maxMemory < 1<<30):
		return fault.New("--max-memory is out of range", "give a positive number of GiB")
	case s.plot == "" && s.axes+s.where != "":
		return fault.New("--axes and --where shape a plot", "add --plot FILE.svg")
	}
	s.digits = max(12, digits)
	s.options = rmdp.Options{
		Epsilon: epsilon, Method: solver.Method(s.method), MaxMemory: max(1, int64(s.maxMemory*(1<<30))), Progress: s.progress,
		ForCertificate: *s.proof != "", ForSchedule: s.schedule != "",
	}
	s.files = []outputFile{
		{"trace", s.trace, nil},
		{"plot", s.plot, func(_ context.Context, w io.Writer) error { return s.layout.WriteSVG(w, s.result) }},
		{"schedule", s.schedule, func(ctx context.Context, w io.Writer) error { return s.result.WriteSchedule(ctx, w) }},
		{"certificate", *s.proof, s.writeCertificate},
	}
	return cmp.Or(checkPlot(s.plot), s.probeOutputs(args, s.files...))
}

func (s *solving) run(ctx context.Context, m *model.Model) (err error) {
	if s.m.Horizon != nil && s.trace == "" && (s.options.Method == solver.Paper || s.options.Method == solver.Batch) {
		s.warn("--method has no effect with a horizon: exact values come from backward induction")
	}
	if s.plot != "" {
		s.layout, err = statemap.NewLayout(ctx, s.m, s.axes, s.where)
		if err != nil {
			return fault.In(s.path, err)
		}
		s.warn(s.layout.Warnings...)
	}
	err = s.solve(ctx, m)
	unwritten := ""
	for _, file := range s.files {
		if err == nil {
			err = file.save(ctx, s.app)
		}
		if err != nil && file.path != "" {
			unwritten += ", and no " + file.what + " was written"
		}
	}
	if s.result == nil || err != nil && !unproved(err) {
		return fault.In(s.path, err)
	}
	if err == nil {
		return s.print(s.cmd.Context())
	}
	warning := "these are the best bounds that were proved"
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		warning = "the time ran out; these are the best bounds proved so far"
	case s.json || err.Error() != s.result.Why(): // or else the reason is printed with the result
		warning = strings.TrimSuffix(err.Error(), ".") + "; " + warning
	}
	s.warn(warning + unwritten)
	return orStatus(s.print(s.cmd.Context()), unknown)
}

// solve finds the result, and writes the trace on the way.
func (s *solving) solve(ctx context.Context, m *model.Model) (err error) {
	solve := rmdp.Solve
	if s.exact {
		solve = rmdp.SolveExact
	}
	if s.trace == "" {
		s.result, err = solve(ctx, m, s.options)
		return err
	}
	return atomicfile.Write(s.trace, func(w io.Writer) error {
		if _, err := io.WriteString(w, traceHeader); err != nil {
			return err
		}
		s.options.Trace = func(it solver.Iteration) error { return s.writeIteration(ctx, w, it) }
		s.result, err = solve(ctx, m, s.options)
		return fault.In(s.path, err) // or else a fault of the model would be laid to the trace's file
	})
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
