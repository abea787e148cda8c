package cli

import (
	"cmp"
	"context"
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
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		form := strings.ToLower(*to)
		if !slices.Contains(forms, form) {
			return cmp.Or(required(cmd, "to", form), fault.Unknown("form", *to, forms))
		}
		m, err := in.model(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		return fault.In(args[0], a.convert(a.limited(cmd), m, form))
	}
	return cmd
}

func (a *app) convert(ctx context.Context, m *model.Model, form string) error {
	switch form {
	case "yaml":
		return format.WriteYAML(ctx, a.stdout(), m)
	case "json":
		return format.WriteJSON(ctx, a.stdout(), m)
	case "canonical":
		return format.WriteCanonical(ctx, a.stdout(), m)
	case "dot":
		return format.WriteDOT(ctx, a.stdout(), m)
	}
	notes, err := format.WriteCSV(ctx, a.stdout(), m)
	if err == nil {
		err = a.out.Flush()
	}
	a.warn(notes...)
	return err
}
