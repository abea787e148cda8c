package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model/format"
	"example.org/rmdp/reductions"
	"example.org/rmdp/rootsum"
)

const instanceHelp = "An instance is a file such as this one, which asks whether sqrt 2 + sqrt 3 + sqrt 5 >= 5:\n\n  root 2\n  threshold 5\n  terms 2 3 5"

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
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		g, err := flat.ParseDiscount(*discount)
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("norm") && options.Norm == 0 {
			return fault.New("the norm cannot be 0", "use a multiple of the root's numerator, from 2")
		}
		x, err := readFrom(cmd.Context(), args[0], rootsum.Read)
		if err != nil {
			return err
		}
		ctx := a.limited(cmd)
		a.progress("building the gadget")
		options.Discount = g.Rat()
		m, err := reductions.Gadget(ctx, x, options)
		if err == nil {
			err = format.WriteYAML(ctx, a.stdout(), m)
		}
		return fault.In(args[0], err)
	}
	return cmd
}

func (a *app) reduceRootCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "root INSTANCE",
		Short:   "Print the equivalent ROOT-SUM instance for another root",
		Long:    "Print an instance with the same answer for another root, whose numerator is a multiple of the old one's.\n" + instanceHelp,
		Example: "  reduce root in.txt --to 4/3",
	}
	to := cmd.Flags().String("to", "", "the new root `ALPHA`, such as 4 or 4/3")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		root, err := rootsum.ParseRoot(*to)
		if err := cmp.Or(required(cmd, "to", *to), fault.About("--to", err)); err != nil {
			return err
		}
		x, err := readFrom(cmd.Context(), args[0], rootsum.Read)
		if err != nil {
			return err
		}
		a.progress("changing the root")
		y, err := reductions.ChangeRoot(a.limited(cmd), x, root)
		if err == nil {
			a.printf("%v", y)
		}
		return fault.In(args[0], err)
	}
	return cmd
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
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := required(cmd, "values", *path); err != nil {
			return err
		}
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		if err := reductions.CheckBatch(m); err != nil {
			return fault.In(args[0], err)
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
	}
	return cmd
}
