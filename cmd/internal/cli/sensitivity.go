package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/atomicfile"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/sensitivity"
	"example.org/rmdp/solver"
)

type sweeping struct {
	*modelInput
	radii         []string
	plot, epsilon string
	csv           bool
	options       sensitivity.Options

	curve  *sensitivity.Curve
	digits int // of a bound in the table
}

func (a *app) sensitivityCommand() *cobra.Command {
	s := new(sweeping)
	cmd := &cobra.Command{
		Use:   "sensitivity MODEL",
		Short: "Show the value against the radius, and where the answer changes",
		Long: "Give every ball each radius in turn, and prove bounds on the initial state's value: " +
			"for the best policy, and for the nominal one, which is best at radius 0 to within --epsilon. " +
			"With a threshold, also find the critical radius, at which the answer changes, to within 1e-6.",
		Example: "  rmdp sensitivity model.yaml\n  rmdp sensitivity model.yaml --threshold 70 --plot curve.svg\n" +
			"  rmdp sensitivity river.csv --discount 0.95 --norm 2 --radii 0,0.05,0.1 --csv",
		PreRunE: s.prepare,
	}
	cmd.Flags().StringArrayVar(&s.radii, "radii", nil, "the `RADII`, as in 0,0.05,0.1 (default eleven that show the change)")
	cmd.Flags().StringVar(&s.plot, "plot", "", "draw the curves in the SVG `FILE`")
	cmd.Flags().StringVar(&s.epsilon, "epsilon", "1e-9", "prove upper - lower <= `E` * max(1, |value|) at each point")
	cmd.Flags().IntVar(&s.options.Solver.MaxBits, "max-bits", 0, "give up on a tie at a precision of `N` bits (default 4096, or more for long numbers)")
	a.jsonFlag(cmd)
	cmd.Flags().BoolVar(&s.csv, "csv", false, "print the points as CSV")
	s.modelInput = a.modelFlags(cmd)
	cmd.Flags().Lookup("radius").Hidden = true
	return s.withModel(s.run)
}

func (s *sweeping) prepare(cmd *cobra.Command, args []string) error {
	epsilon, digits, err := parseEpsilon(s.epsilon)
	if err := cmp.Or(err, checkPlot(s.plot)); err != nil {
		return err
	}
	if s.csv && s.json {
		return errCSVAndJSON
	}
	s.digits = 8
	if cmd.Flags().Changed("epsilon") {
		s.digits = max(s.digits, digits)
	}
	s.options.Solver.Epsilon, s.options.Solver.Progress = epsilon, s.progress
	for _, list := range s.radii {
		for item := range strings.SplitSeq(list, ",") {
			radius, err := flat.ParseRadius(strings.TrimSpace(item))
			if err != nil {
				return fault.About("--radii", err)
			}
			s.options.Radii = append(s.options.Radii, radius.Rat())
		}
	}
	err = s.probeOutputs(args, outputFile{what: "plot", path: s.plot})
	if err == nil && s.flags.Radius != "" {
		s.warn("--radius has no effect, since each point has its own; --radii chooses them")
	}
	s.flags.Radius, s.unasked = "1", "--radius" // so that the reader's warnings are those for a model with uncertainty
	return err
}

func (s *sweeping) run(ctx context.Context, m *model.Model) (err error) {
	s.curve, err = sensitivity.Sweep(ctx, m, s.options)
	partial := s.curve != nil && (len(s.curve.Points) > 0 || s.curve.Critical != nil) && errors.Is(err, context.DeadlineExceeded)
	if err != nil && !partial {
		return fault.In(s.path, err)
	}
	s.warn(s.curve.Warnings...)
	code := unknown
	switch {
	case err != nil:
		s.warn("the time ran out; this is what was proved so far")
	case s.curve.Answer == solver.Unknown:
		s.warn("the critical radius is unknown: the value seems to tie with the threshold; move the threshold a little, or raise --max-bits")
	default:
		code = done
	}
	if s.plot != "" && len(s.curve.Points) > 0 {
		if err := atomicfile.Write(s.plot, s.curve.WriteSVG); err != nil {
			return err
		}
	}
	return orStatus(s.print(s.cmd.Context()), code)
}

func (s *sweeping) print(ctx context.Context) error {
	switch {
	case s.json:
		return report(s.app, s.curve, done)
	case s.csv:
		s.printCSV()
		return nil
	}
	about := ", for the best policy and for the nominal one, which is best at radius 0"
	header := []string{"radius", "lower", "upper", "nominal lower", "nominal upper", "policy changes"}
	if s.policy != "" {
		about, header = " under the given policy", header[:3]
	}
	s.printf("The value of the initial state %s%s\n%s\n\n", s.brief(text.Visible(s.m.Names.At(s.m.Initial))), about, objective(s.m))
	err := s.table(ctx, header, len(s.curve.Points), "--json", func(i int) []string {
		p := s.curve.Points[i]
		best, nominal := spansOf(p)
		changes := cmp.Or(spellChanges(p.Changes, 2), "-")
		return slices.Concat([]string{inDecimals(p.Radius)}, outward(best, s.digits), outward(nominal, s.digits), []string{changes})[:len(header)]
	})
	if notes := s.notes(); err == nil && notes != "" {
		s.printf("\n%s\n", notes)
	}
	return err
}

// notes says why the value is infinite at the least radius where it is, and what becomes of the answer.
func (s *sweeping) notes() string {
	infinite := slices.DeleteFunc(slices.Clone(s.curve.Points), func(p sensitivity.Point) bool { return p.Why == "" })
	if len(infinite) == 0 {
		return s.verdict()
	}
	first := slices.MinFunc(infinite, func(a, b sensitivity.Point) int { return a.Radius.Cmp(b.Radius) })
	return strings.TrimSpace(fmt.Sprintf("At the radius %s: %s\n%s", inDecimals(first.Radius), sentence(first.Why), s.verdict()))
}

// verdict says what becomes of the answer to the threshold.
func (s *sweeping) verdict() string {
	if s.curve.Answer == "" {
		return ""
	}
	question, critical := "Is the value "+s.m.Relation.Words()+" "+s.threshold(*s.m.Threshold)+"? ", s.curve.Critical
	switch {
	case s.curve.Answer == solver.Unknown:
		return question + "It is unknown where the answer changes."
	case critical == nil:
		return question + fmt.Sprintf("The answer is %s at every radius.", s.curve.Answer)
	}
	other := solution.Answer(s.curve.Answer == solver.No)
	return question + fmt.Sprintf("The answer is %s up to the radius %s, and %s from %s.", s.curve.Answer, inDecimals(critical.Lower), other, inDecimals(critical.Upper))
}

func (s *sweeping) printCSV() {
	s.printf("radius,lower,upper,nominal_lower,nominal_upper,policy_changes\n")
	for _, p := range s.curve.Points {
		best, nominal := spansOf(p)
		for _, x := range []exact.Number{exact.FromRat(p.Radius), best.Lower, best.Upper, nominal.Lower, nominal.Upper} {
			s.printf("%s,", x.Decimal())
		}
		s.printf("%s\n", text.Cell(spellChanges(p.Changes, 20)))
	}
	if notes := s.notes(); notes != "" {
		s.remark(notes)
	}
}

func spansOf(p sensitivity.Point) (best, nominal exact.Span) {
	return exact.SpanOf(p.Best.Lower, p.Best.Upper, p.BestInfinite), exact.SpanOf(p.Nominal.Lower, p.Nominal.Upper, p.NominalInfinite)
}

// spellChanges writes the first few changes, and how many more there are.
func spellChanges(changes []sensitivity.Change, most int) string {
	actions := func(names []string) string {
		shown := make([]string, len(names))
		for i, name := range names {
			shown[i] = actionName(name)
		}
		return strings.Join(shown, "+")
	}
	var parts []string
	for _, c := range changes[:min(most, len(changes))] {
		parts = append(parts, fmt.Sprintf("%s: %s -> %s", text.Visible(c.State), actions(c.From), actions(c.To)))
	}
	if len(changes) > most {
		parts = append(parts, fmt.Sprintf("%d more", len(changes)-most))
	}
	return strings.Join(parts, "; ")
}
