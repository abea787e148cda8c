package cli

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model/family"
	"example.org/rmdp/model/format"
)

func (a *app) generateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate FAMILY",
		Short: "Print one of the paper's benchmark models",
		Long: "Print a model of one of the paper's families: " + strings.Join(family.Names(), ", ") + ". " +
			"A gridworld takes the nearest square number of states, and a longchain the odd number at or below. " +
			"CSV is streamed and has no size limit of its own, but holds no discount, norm or radius.",
		Example:   "  rmdp generate garnet --states 256 --seed 7 > model.yaml\n  rmdp generate gridworld --states 1000000 --format csv > grid.csv",
		ValidArgs: family.Names(),
	}
	var spec family.Spec
	cmd.Flags().IntVar(&spec.States, "states", 0, "the number `N` of states")
	cmd.Flags().Uint64Var(&spec.Seed, "seed", 1, "the seed `S` of a garnet")
	form := cmd.Flags().String("format", "yaml", "print `yaml|csv`")
	rounded := cmd.Flags().Bool("float", false, "round a CSV's fractions to float64 decimals, for other tools")
	cmd.Flags().StringVar(&spec.Flags.Discount, "discount", "9/10", "the discount `G`")
	cmd.Flags().StringVar(&spec.Flags.Norm, "norm", "1", "the norm `P`: 1 to 64, or inf")
	cmd.Flags().StringVar(&spec.Flags.Radius, "radius", "1/20", "the radius `R`")
	choices(cmd, "format", "yaml", "csv")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		spec.Name = strings.ToLower(args[0])
		ctx := a.limited(cmd)
		switch {
		case !cmd.Flags().Changed("states"):
			return required(cmd, "states", "")
		case *form == "csv":
			if cmd.Flags().Changed("discount") || cmd.Flags().Changed("norm") || cmd.Flags().Changed("radius") {
				a.warn("CSV holds no discount, norm or radius; give them again when it is read")
			}
			return spec.WriteCSV(ctx, a.stdout(), *rounded)
		case *form != "yaml":
			return fault.Unknown("format", *form, []string{"yaml", "csv"})
		case *rounded:
			return fault.New("--float is for CSV", "add --format csv")
		}
		return a.generateYAML(ctx, spec)
	}
	return cmd
}

func (a *app) generateYAML(ctx context.Context, spec family.Spec) error {
	if err := checkYAMLSize(ctx, spec); err != nil {
		return err
	}
	a.progress("generating")
	m, err := spec.Model(ctx)
	if err == nil {
		err = format.WriteYAML(ctx, a.stdout(), m)
	}
	if limit, worded := errors.AsType[*fault.Error](err); worded && errors.Is(err, fault.ErrLimit) {
		return fault.Limit(limit.Cause, useCSV)
	}
	return err
}

const useCSV = "add --format csv, which is streamed, or use fewer --states"

// checkYAMLSize refuses, unbuilt, a model that is sure to be too large. In a
// small one of its family a transition takes fewer bytes, as names are shorter.
func checkYAMLSize(ctx context.Context, spec family.Spec) error {
	const certain, limit = 1_000_000, 1 << 30 // transitions that fit; bytes
	transitions, err := spec.Transitions()
	if err != nil || transitions <= certain {
		return err
	}
	small := family.Spec{Name: spec.Name, States: 256}
	m, errModel := small.Model(ctx)
	few, err := small.Transitions()
	if err := cmp.Or(errModel, err); err != nil {
		return err
	}
	var text strings.Builder
	err = format.WriteYAML(ctx, &text, m)
	if err == nil && int64(text.Len())*transitions/few > limit {
		return fault.Limit("as YAML the model would be past the limit of 1 GiB", useCSV)
	}
	return err
}
