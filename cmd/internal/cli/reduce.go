package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
	"example.org/rmdp/reductions"
	"example.org/rmdp/rootsum"
)

func (a *app) reduceCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:     "reduce",
		Short:   "Run the paper's reductions",
		Example: "  reduce rootsum in.txt > model.yaml\n  reduce root in.txt --to 4/3\n  reduce batch model.yaml --values result.json",
	}, a.reduceRootsumCommand(), a.reduceRootCommand(), a.reduceBatchCommand())
}

func (a *app) reduceRootsumCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "rootsum INSTANCE",
		Short:   "Print the robust Markov chain whose threshold asks a ROOT-SUM question",
		Long:    "Print a robust Markov chain whose value reaches its threshold exactly if the instance's sum reaches its own.\n" + instanceHelp,
		Example: "  reduce rootsum in.txt > model.yaml\n  reduce rootsum in.txt --compact --discount 0.9 --norm 4",
	}
	var options reductions.GadgetOptions
	cmd.Flags().BoolVar(&options.Compact, "compact", false, "use the compact gadget, without padding or a change of root")
	discount := cmd.Flags().String("discount", "1/2", "the chain's discount `G`")
	cmd.Flags().IntVar(&options.Norm, "norm", 0, "the norm `P`: a multiple of the root's numerator (default the least from 2)")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		g, err := flat.ParseDiscount(*discount)
		options.Discount = g.Rat()
		if err == nil && cmd.Flags().Changed("norm") && options.Norm == 0 {
			return fault.New("the norm cannot be 0", "use a multiple of the root's numerator, from 2")
		}
		return err
	}
	return a.withInstance(cmd, "building the gadget", func(ctx context.Context, x *rootsum.Instance) error {
		m, err := reductions.Gadget(ctx, x, options)
		if err != nil {
			return err
		}
		return format.WriteYAML(ctx, a.stdout(), m)
	})
}

func (a *app) reduceRootCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "root INSTANCE",
		Short:   "Print the equivalent ROOT-SUM instance for another root",
		Long:    "Print an instance with the same answer for another root, whose numerator is a multiple of the old one's.\n" + instanceHelp,
		Example: "  reduce root in.txt --to 4/3",
	}
	to := cmd.Flags().String("to", "", "the new root `ALPHA`, such as 4 or 4/3")
	var root rootsum.Root
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) (err error) {
		root, err = rootsum.ParseRoot(*to)
		return cmp.Or(required(cmd, "to", *to), fault.About("--to", err))
	}
	return a.withInstance(cmd, "changing the root", func(ctx context.Context, x *rootsum.Instance) error {
		y, err := reductions.ChangeRoot(ctx, x, root)
		if err == nil {
			a.printf("%v", y)
		}
		return err
	})
}

func (a *app) reduceBatchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "batch MODEL",
		Short: "Print the chain whose values are all of a model's Q-values",
		Long: "Print the chain of Lemma 8 for a value of each state: it has a state for each action, which is worth that action's Q-value. " +
			"The values may be any numbers. Of a result with bounds, their middle is taken.",
		Example: "  reduce batch model.yaml --values result.json\n  rmdp solve model.yaml --exact --json | reduce batch model.yaml --values -",
	}
	path := cmd.Flags().String("values", "", "the `FILE` with the values: what rmdp solve --json or --csv printed, or a CSV with idstate, value")
	in := a.modelFlags(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error { return required(cmd, "values", *path) }
	return in.withModel(func(_ context.Context, m *model.Model) error {
		if err := reductions.CheckBatch(m); err != nil {
			return fault.In(in.path, err)
		}
		values, err := readFrom(cmd.Context(), *path, format.ReadValues)
		if err != nil {
			return err
		}
		chain, err := reductions.Batch(m, values)
		if err != nil {
			return fault.In(*path, err)
		}
		return format.WriteYAML(cmd.Context(), a.stdout(), chain)
	})
}
