package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/rootsum"
	"example.org/rmdp/solver"
)

func (a *app) rootsumCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:     "rootsum",
		Short:   "Answer ROOT-SUM instances directly",
		Example: "  rmdp rootsum decide in.txt\n  rmdp rootsum decompose 2000006 --power 2",
	}, a.rootsumDecideCommand(), a.decomposeCommand())
}

const instanceHelp = "An instance is a file such as this one, which asks whether sqrt 2 + sqrt 3 + sqrt 5 >= 5:\n\n  root 2\n  threshold 5\n  terms 2 3 5"

// withInstance is withModel for a ROOT-SUM instance. The stage names the work.
func (a *app) withInstance(cmd *cobra.Command, stage string, work func(context.Context, *rootsum.Instance) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		x, err := readFrom(cmd.Context(), args[0], rootsum.Read)
		if err != nil {
			return err
		}
		a.progress(stage)
		return fault.In(args[0], work(a.limited(cmd), x))
	}
	return cmd
}

// sumDecision is the JSON of rootsum decide.
type sumDecision struct {
	Answer    solver.Answer `json:"answer"`
	Threshold string        `json:"threshold"`
	Lower     string        `json:"lower,omitempty"`
	Upper     string        `json:"upper,omitempty"`
}

func (a *app) rootsumDecideCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "decide INSTANCE",
		Short:   "Answer whether a sum of roots reaches its threshold",
		Long:    "Answer whether a sum of roots is at least its threshold, by integer arithmetic alone.\n" + instanceHelp,
		Example: "  rmdp rootsum decide in.txt",
	}
	a.jsonFlag(cmd)
	return a.withInstance(cmd, "taking roots", func(ctx context.Context, x *rootsum.Instance) error {
		found, err := x.Decide(ctx)
		result := sumDecision{Answer: solver.Unknown, Threshold: x.Threshold.String()}
		if errors.Is(err, context.DeadlineExceeded) {
			return report(a, result, unknown, string(result.Answer), "The time ran out.")
		}
		if err != nil {
			return err
		}
		result.Answer = solution.Answer(found.Yes)
		relation := standing(flat.AtLeast, result.Answer)
		bounds := exact.SpanOf(found.Lower, found.Upper, exact.Signs{})
		result.Lower, result.Upper = bounds.Outward(exact.FromInt(x.Threshold).AtMost)
		return report(a, result, done, string(result.Answer),
			fmt.Sprintf("The sum %s, which is %s the threshold %s.", a.enclosed(bounds, result.Lower, result.Upper), relation, a.brief(result.Threshold)))
	})
}

// decomposition is the JSON of rootsum decompose.
type decomposition struct {
	Power int      `json:"power"`
	Bases []string `json:"bases"`
}

func (a *app) decomposeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "decompose N",
		Short:   "Write a number as a sum of powers, greedily",
		Long:    "Print the bases of the greedy decomposition of N into P-th powers, largest first.",
		Example: "  rmdp rootsum decompose 2000006 --power 2",
	}
	power := cmd.Flags().Int("power", 2, "the exponent `P`, from 1 to 64")
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		x, err := fault.Number("N", args[0])
		n, whole := x.Integer()
		if err != nil || !whole {
			return cmp.Or(err, fault.New("N is not a whole number", "give one, as in rmdp rootsum decompose 2000006"))
		}
		powers, err := rootsum.Decompose(a.limited(cmd), n, *power)
		if err != nil {
			return err
		}
		return a.printBases(*power, powers)
	}
	return cmd
}

func (a *app) printBases(power int, powers []rootsum.Power) error {
	const most = 10_000_000
	count := new(big.Int)
	for _, p := range powers {
		count.Add(count, p.Count)
	}
	if count.Cmp(big.NewInt(most)) > 0 {
		return fault.Limit(fmt.Sprintf("the decomposition has %v terms, past the limit of 10^7", count), "use a smaller --power")
	}
	var bases []string
	for _, p := range powers {
		bases = append(bases, slices.Repeat([]string{p.Base.String()}, int(p.Count.Int64()))...)
	}
	return report(a, decomposition{power, bases}, done, strings.Join(bases, " "))
}
