package cli

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func (a *app) convertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert MODEL",
		Short: "Print a model as YAML, JSON, CSV or Graphviz DOT, losing no digit",
		Long: "Print a model in another form, with the flags applied and no digit lost. " +
			"The form canonical is the text whose SHA-256 is the model's digest in a certificate.",
		Example: "  rmdp convert river.csv --discount 0.95 --to yaml\n  rmdp convert model.yaml --to dot | dot -Tsvg > model.svg",
	}
	forms := []string{"yaml", "json", "csv", "dot", "canonical"}
	to := cmd.Flags().String("to", "", "the `FORM` to print: yaml, json, csv, dot or canonical")
	choices(cmd, "to", forms...)
	in := a.modelFlags(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if !slices.Contains(forms, strings.ToLower(*to)) {
			return cmp.Or(required(cmd, "to", *to), fault.Unknown("form", *to, forms))
		}
		return nil
	}
	return in.withModel(func(ctx context.Context, m *model.Model) error {
		write := map[string]func(context.Context, io.Writer, *model.Model) error{
			"yaml": format.WriteYAML, "json": format.WriteJSON, "csv": a.writeCSV, "dot": format.WriteDOT, "canonical": format.WriteCanonical,
		}[strings.ToLower(*to)]
		return fault.In(in.path, write(ctx, a.stdout(), m))
	})
}

// writeCSV warns, after the model, of what CSV cannot hold.
func (a *app) writeCSV(ctx context.Context, w io.Writer, m *model.Model) error {
	notes, err := format.WriteCSV(ctx, w, m)
	if err == nil {
		err = a.out.Flush()
	}
	a.warn(notes...)
	return err
}
