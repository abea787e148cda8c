package cli

import (
	"context"

	"github.com/spf13/cobra"

	"example.org/rmdp/cmd/internal/statemap"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// plotting is solve's --plot.
type plotting struct {
	path, axes, where string
	layout            *statemap.Layout
}

func (p *plotting) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.path, "plot", "", "draw the value and the policy over the states' variables in the SVG `FILE`")
	cmd.Flags().StringVar(&p.axes, "axes", "", "the one or two variables `X,Y` of --plot (default all, if there are no more)")
	cmd.Flags().StringVar(&p.where, "where", "", "plot only `STATES`, as in 'phase=0 & !done'")
}

func (p *plotting) check() error {
	if p.path == "" && p.axes+p.where != "" {
		return fault.New("--axes and --where shape a plot", "add --plot FILE.svg")
	}
	return checkPlot(p.path)
}

// lay places the model's states on the plot, if one is asked for.
func (p *plotting) lay(ctx context.Context, a *app, m *flat.Model) (err error) {
	if p.path == "" {
		return nil
	}
	p.layout, err = statemap.NewLayout(ctx, m, p.axes, p.where)
	if err != nil {
		return err
	}
	for _, warning := range p.layout.Warnings {
		a.warn(warning)
	}
	return nil
}
