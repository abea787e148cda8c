package cli

import (
	"strconv"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"example.org/rmdp/cmd/internal/experiment"
	"example.org/rmdp/internal/text"
)

// experimentReport is the JSON of experiment.
type experimentReport struct {
	Files []string         `json:"files"`
	Runs  []experiment.Run `json:"runs"`
}

func (a *app) experimentCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "experiment",
		Short: "Rerun the paper's experiment on iteration counts",
		Long: "Count the iterations of the paper's algorithms, in exact arithmetic, on its five families under L1 and " +
			"L-infinity balls. Write them to iterations.csv, with one SVG figure for each discount and radius.",
		Example: "  rmdp experiment --out results\n  rmdp experiment --out results --discount 0.5,0.99 --radius 0.1 --sizes 16,64",
	}
	var plan experiment.Plan
	folder := cmd.Flags().String("out", "", "write into the folder `DIR`")
	cmd.Flags().StringSliceVar(&plan.Discounts, "discount", []string{"0.9"}, "the discounts `G,...`")
	cmd.Flags().StringSliceVar(&plan.Radii, "radius", []string{"0.05"}, "the radii `R,...`")
	cmd.Flags().IntSliceVar(&plan.Sizes, "sizes", []int{4, 16, 36, 64, 100, 144, 196, 256}, "the numbers `N,...` of states")
	cmd.Flags().Uint64Var(&plan.Seed, "seed", 1, "the seed `S` of the garnets")
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := required(cmd, "out", *folder); err != nil {
			return err
		}
		ctx := a.limited(cmd)
		bar := progressbar.NewOptions(plan.Len(), progressbar.OptionSetWriter(progressWriter()), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish())
		runs, files, err := plan.Perform(ctx, *folder, func() { _ = bar.Add(1) }) // progress is not worth an error
		_ = bar.Clear()
		if err != nil {
			return err
		}
		if a.json {
			return report(a, experimentReport{files, runs}, done)
		}
		for _, file := range files {
			a.printf("Wrote %s\n", text.Visible(file))
		}
		a.printf("\n")
		peaks := experiment.Peaks(runs)
		return a.table(ctx, []string{"family", "most outer", "most inner"}, len(peaks), "--json", func(i int) []string {
			return []string{peaks[i].Family, strconv.Itoa(peaks[i].Outer), strconv.Itoa(peaks[i].Inner)}
		})
	}
	return cmd
}
