// Package format reads and writes models: YAML and JSON, CRAAM CSV, Storm DRN, PRISM
// explicit files and the PRISM language in; YAML, JSON, CSV and Graphviz DOT out.
// It also reads policies and values.
//
// Numbers are read and written exactly. Every reader takes gzip, tar, byte-order
// marks, UTF-16, Windows-1252 and any line end. A file that could mean two
// things is an error that names the file, the line, the cause and a remedy: no
// reader guesses. Whatever is written can be read back. The formats and their
// limits are described in docs/formats.md.
package format

import (
	"cmp"
	"context"
	"io"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format/internal/reading"
)

// ReadFile reads a model and applies the flags. For a PRISM .tra file it also
// reads the reward and label files beside it. The warnings are for the user
// to see, and may explain an error.
func ReadFile(ctx context.Context, path string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	file, err := text.OpenFile(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	return run(ctx, &reading.Job{Name: path, OnDisk: true, Flags: flat.Flags(flags)}, file)
}

// Read is ReadFile for a stream. The name is used in messages and to guess the format.
func Read(ctx context.Context, r io.Reader, name string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	return run(ctx, &reading.Job{Name: name, Flags: flat.Flags(flags)}, r)
}

// run takes a job through the steps that all formats share.
func run(ctx context.Context, r *reading.Job, input io.Reader) (*model.Model, []string, error) {
	if err := parseFlags(r); err != nil {
		return nil, nil, err
	}
	m, err := read(ctx, r, input)
	if err != nil {
		return nil, r.Warnings, fault.In(r.Name, err)
	}
	return flat.Wrap[model.Model](m), r.Warnings, nil
}

// finish checks a draft and applies the flags.
func finish(ctx context.Context, r *reading.Job, d *reading.Draft) (*flat.Model, error) {
	d.Tolerance = r.Tolerance
	setAside := r.Flags.Target != "" && (d.Unread || d.Pays())
	m, warnings, err := d.Pose(ctx, r.Flags, func() (err error) {
		if d.Sealed {
			d.Normalised = d.Rescaled.Rows == 0
			return nil
		}
		d.Rescaled, err = d.Seal(ctx, r.Tolerance, d.LineOf)
		return err
	})
	if err != nil {
		return nil, err
	}
	if setAside {
		r.Warn("--target sets the file's payoffs aside and asks for a probability; for the expected payoff on the way there, give --until")
	}
	if d.Caveats != nil {
		warnings = append(warnings, d.Caveats(m)...)
	}
	for _, warning := range warnings {
		r.Warn("%s", warning)
	}
	warnRescaled(r, d.Rescaled)
	warnLineless(r, d.Lineless, m)
	if !warnBlended(r, d.Blended, m) { // which says more of a radius that merged lines leave idle
		warnIdle(r, m)
	}
	return m, nil
}

func parseFlags(r *reading.Job) (err error) {
	r.Discount, err = flat.ParseDiscount(cmp.Or(r.Flags.Discount, "1"))
	if err != nil {
		return fault.About("--discount", err)
	}
	r.Tolerance, err = parseTolerance(r.Flags.Tolerance)
	return cmp.Or(err, r.Flags.CheckQuestion())
}

func parseTolerance(text string) (exact.Number, error) {
	tolerance, err := fault.Number("--tolerance", cmp.Or(text, "1e-5"))
	return tolerance, cmp.Or(err, flat.CheckTolerance("--tolerance", tolerance))
}

func read(ctx context.Context, r *reading.Job, input io.Reader) (*flat.Model, error) {
	if extensionOf(r.Name) == "umb" && r.Flags.Format == "" { // whatever it is compressed with
		return nil, text.ErrUMB
	}
	source, err := text.Open(ctx, input)
	if err != nil {
		return nil, err
	}
	kind, err := identify(r.Flags.Format, r.Name, source)
	if err != nil {
		return nil, err
	}
	if err := kind.admit(r.Flags); err != nil {
		return nil, explain(kind, source.Head, err)
	}
	d, err := kind.read(ctx, r, source)
	if err != nil {
		return nil, explain(kind, source.Head, err)
	}
	d.Chain = d.Chain || !kind.labelled && d.Rows() == d.States()
	return finish(ctx, r, &d)
}
