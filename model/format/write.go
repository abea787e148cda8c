package format

import (
	"context"
	"io"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format/internal/craam"
	"example.org/rmdp/model/format/internal/dot"
	"example.org/rmdp/model/format/internal/yaml"
)

// WriteYAML writes a model whole, losing no digit. It writes nothing if the
// text would be past a limit of the reader, or if the model follows a policy
// that is randomised or changes with time, which a model file cannot hold.
func WriteYAML(ctx context.Context, w io.Writer, m *model.Model) error {
	return write(ctx, w, m, yaml.Write)
}

// WriteJSON is WriteYAML for JSON of the same shape. Numbers are strings, but
// for the norm and the horizon, so that no reader passes them through a float.
func WriteJSON(ctx context.Context, w io.Writer, m *model.Model) error {
	return write(ctx, w, m, yaml.WriteJSON)
}

// WriteCanonical writes the text whose SHA-256 is the model's digest in a
// certificate. docs/certificates.md specifies it. No reader of this package takes it.
func WriteCanonical(ctx context.Context, w io.Writer, m *model.Model) error {
	return write(ctx, w, m, func(ctx context.Context, w io.Writer, m *flat.Model) error {
		canonical, _ := m.Canonical()
		return canonical.WriteCanonical(ctx, w)
	})
}

// WriteCSV writes a model in CRAAM's layout, losing no digit. The notes say what
// the layout cannot hold and which flags restore it. It writes nothing if no
// flags could: when rows mix norms, or balls, intervals and scenarios.
func WriteCSV(ctx context.Context, w io.Writer, m *model.Model) (notes []string, err error) {
	err = write(ctx, w, m, func(ctx context.Context, w io.Writer, m *flat.Model) error {
		notes, err = craam.Write(ctx, w, m)
		return err
	})
	return notes, err
}

// WriteDOT writes a model as a Graphviz graph, with every number in full. A
// state with one action is one box, doubled if it absorbs. A state with several
// leads by dashed edges to an oval for each. The initial state is shaded.
func WriteDOT(ctx context.Context, w io.Writer, m *model.Model) error {
	return write(ctx, w, m, dot.Write)
}

// write writes a model in a format, if both it and the writer are given.
func write(ctx context.Context, w io.Writer, m *model.Model, as func(context.Context, io.Writer, *flat.Model) error) error {
	switch {
	case flat.Of(m) == nil:
		return flat.ErrNoModel
	case w == nil:
		return fault.New("the writer is nil", "give one to take the text")
	}
	return as(ctx, w, flat.Of(m))
}
