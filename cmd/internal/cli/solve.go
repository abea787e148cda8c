package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

type solving struct {
	*modelInput
	proof                 *certificateOutput
	exact, worstCase, csv bool
	epsilon, method       string
	maxMemory             float64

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
			"With --exact, give exact values and an optimal policy; every set must then be L1, L-infinity or intervals.",
		Example: "  rmdp solve model.yaml\n  rmdp solve river.csv --discount 0.95 --radius 0.2 --exact\n" +
			"  rmdp solve model.yaml --norm 2 --epsilon 1e-30 --certificate proof.json",
		Args: operands,
		RunE: s.run,
	}
	cmd.Flags().StringVar(&s.epsilon, "epsilon", "1e-9", "prove upper - lower <= `E` * max(1, |value|)")
	cmd.Flags().BoolVar(&s.exact, "exact", false, "find exact values")
	cmd.Flags().StringVar(&s.method, "method", "auto", "find them by the method `M`: auto, paper or batch")
	cmd.Flags().Float64Var(&s.maxMemory, "max-memory", 4, "refuse exact values estimated to need more than so many `GiB`")
	cmd.Flags().BoolVar(&s.worstCase, "worst-case", false, "also print nature's distributions")
	s.proof = certificateFlag(cmd)
	a.jsonFlag(cmd)
	cmd.Flags().BoolVar(&s.csv, "csv", false, "print all values and the policy as CSV, which --policy can read")
	s.modelInput = a.modelFlags(cmd)
	choices(cmd, "method", "auto", "paper", "batch")
	return cmd
}

func (s *solving) options(cmd *cobra.Command) (options rmdp.Options, err error) {
	epsilon, err := fault.Number("--epsilon", s.epsilon)
	switch {
	case err != nil:
		return options, err
	case cmd.Flags().Changed("method") && !s.exact:
		return options, fault.New("--method chooses how exact values are found", "add --exact")
	case s.csv && (s.json || s.worstCase):
		return options, fault.New("--csv cannot go with --json or --worst-case", "use --json for nature's distributions")
	case !(s.maxMemory > 0 && s.maxMemory < 1<<30):
		return options, fault.New("--max-memory is out of range", "give a positive number of GiB")
	}
	if s.digits = 12; epsilon.Sign() > 0 {
		s.digits = max(s.digits, 4-exact.Digits(epsilon.Log2()))
	}
	return rmdp.Options{Epsilon: epsilon.Rat(), Method: solver.Method(s.method), MaxMemory: max(1, int64(s.maxMemory*(1<<30))), Progress: s.progress}, nil
}

func (s *solving) run(cmd *cobra.Command, args []string) error {
	options, err := s.options(cmd)
	if err = cmp.Or(err, s.proof.probe(args[0], s.policy)); err != nil {
		return err
	}
	m, err := s.model(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	ctx, cancel := s.limited(cmd)
	defer cancel()
	solve := rmdp.Solve
	if s.exact {
		solve = rmdp.SolveExact
	}
	s.m = flat.Of(m)
	if s.result, err = solve(ctx, m, options); err == nil {
		err = s.certify(ctx)
	}
	if s.result == nil || err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return fault.In(args[0], err)
	}
	if err == nil {
		return s.print(cmd.Context())
	}
	warning := "the time ran out; these are the best bounds proved so far"
	if s.proof.path != "" {
		warning += ", and no certificate was written"
	}
	s.warn(warning)
	return orStatus(s.print(cmd.Context()), unknown)
}

func (s *solving) certify(ctx context.Context) error {
	if s.proof.path == "" {
		return nil
	}
	s.progress("writing the certificate")
	proof, err := s.result.Certificate(ctx)
	if err != nil {
		return err
	}
	return s.proof.save(ctx, proof)
}

func (s *solving) print(ctx context.Context) (err error) {
	var moves [][]solver.Move
	if s.worstCase {
		if moves, err = s.result.WorstCase(ctx); err != nil {
			return err
		}
	}
	switch {
	case s.json:
		return s.result.WriteJSON(ctx, s.stdout(), moves)
	case s.csv:
		return s.printCSV(ctx)
	}
	header, initial := []string{"state", "action", "lower", "upper"}, s.values(s.m.Initial)
	summary := s.enclosed(initial[0], initial[1], s.result.Value(s.m.Initial))
	if s.result.Exact() {
		outer, inner := s.result.Iterations()
		header = []string{"state", "action", "decimal", "value"}
		summary = fmt.Sprintf("%s\nIterations: %d outer, %d inner", s.enclosed(initial[1], initial[1], s.result.Value(s.m.Initial)), outer, inner)
	}
	s.printf("The value (%s) of the initial state %s %s\n\n", s.m.Objective(), s.brief(text.Visible(s.m.Names[s.m.Initial])), summary)
	err = s.table(ctx, header, s.m.States(), "--json or --csv", func(state int) []string { return append(s.choice(state), s.values(state)...) })
	if err != nil || moves == nil {
		return err
	}
	s.printf("\n")
	return s.table(ctx, []string{"state", "action", "nature's distribution"}, len(moves), "--json", func(state int) []string {
		var parts []string
		for _, move := range moves[state] {
			parts = append(parts, text.Visible(s.m.Names[move.To])+": "+s.probability(move))
		}
		return append(s.choice(state), strings.Join(parts, ", "))
	})
}

// probability is exact, except for a long one on a terminal.
func (s *solving) probability(move solver.Move) string {
	p := move.P.RatString()
	if s.onScreen && len(p) > 12 {
		return "~" + rounded(move.P, 4, exact.Nearest)
	}
	return p
}

func (s *solving) choice(state int) []string {
	action := "-"
	if name := s.result.Action(state); name != "" {
		action = text.Visible(name)
	}
	return []string{text.Visible(s.m.Names[state]), action}
}

// values returns a state's two bounds, or its decimal and exact value.
func (s *solving) values(state int) []string {
	lower, upper := s.result.Bounds(state)
	if s.result.Exact() {
		return []string{rounded(lower, 12, exact.Nearest), lower.RatString()}
	}
	return []string{rounded(lower, s.digits, exact.Down), rounded(upper, s.digits, exact.Up)}
}

func (s *solving) printCSV(ctx context.Context) error {
	if s.result.Exact() {
		s.printf("idstate,idaction,decimal,value\n")
	} else {
		s.printf("idstate,idaction,lower,upper\n")
	}
	return parallel.Write(ctx, s.stdout(), s.m.States(), 64, func(out []byte, from, to int) []byte {
		for state := from; state < to; state++ {
			values := s.values(state)
			if !s.result.Exact() { // in full, so that their width is still within epsilon
				lower, upper := s.result.Bounds(state)
				values = []string{exact.FromRat(lower).Decimal(), exact.FromRat(upper).Decimal()}
			}
			out = fmt.Appendf(out, "%s,%s,%s,%s\n", text.Cell(s.m.Names[state]), text.Cell(s.result.Action(state)), values[0], values[1])
		}
		return out
	})
}
