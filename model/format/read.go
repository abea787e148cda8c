// Package format reads and writes models: YAML and JSON, CRAAM CSV, Storm DRN and
// PRISM explicit files in; YAML, CSV and Graphviz DOT out.
//
// Numbers are read and written exactly. Every reader takes gzip, byte-order
// marks, UTF-16, Windows-1252 and any line end. A file that could mean two
// things is an error that names the file, the line, the cause and a remedy: no
// reader guesses. Whatever is written can be read back. The formats and their
// limits are described in docs/formats.md.
package format

import (
	"context"
	"fmt"
	"io"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
)

// ReadFile reads a model and applies the flags. For a PRISM .tra file it also
// reads the reward and label files beside it. The warnings are for the user to see.
func ReadFile(ctx context.Context, path string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	file, err := text.OpenFile(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	return (&reading{name: path, onDisk: true, flags: flags}).run(ctx, file)
}

// Read is ReadFile for a stream. The name is used in messages and to guess the format.
func Read(ctx context.Context, r io.Reader, name string, flags model.Flags) (m *model.Model, warnings []string, err error) {
	return (&reading{name: name, flags: flags}).run(ctx, r)
}

// reading is one model on its way in.
type reading struct {
	name      string
	onDisk    bool // name is a path, with other files beside it
	flags     model.Flags
	tolerance exact.Number
	discount  exact.Number // from the flags, if they give one
	warnings  []string
}

// draft is a model that a reader has built but not checked, with the line of each row.
type draft struct {
	*flat.Model
	lineOf func(row int) int
}

func (r *reading) warn(format string, args ...any) {
	r.warnings = append(r.warnings, r.name+": "+fmt.Sprintf(format, args...))
}

func (r *reading) run(ctx context.Context, input io.Reader) (*model.Model, []string, error) {
	if err := r.parseFlags(); err != nil {
		return nil, nil, err
	}
	m, err := r.read(ctx, input)
	if err == nil {
		m, err = m.With(r.flags)
	}
	if err != nil {
		return nil, nil, fault.In(r.name, err)
	}
	if r.flags.Radius != "" && !slices.ContainsFunc(m.Sets, func(s flat.Set) bool { return s.Norm != flat.Intervals }) {
		r.warn("--radius changes nothing: every row is given by intervals")
	}
	return flat.Wrap[model.Model](m), r.warnings, nil
}

func (r *reading) parseFlags() (err error) {
	if r.flags.Discount != "" {
		if r.discount, err = flat.ParseDiscount(r.flags.Discount); err != nil {
			return fault.About("--discount", err)
		}
	}
	r.tolerance = exact.Frac(1, 100_000)
	if r.flags.Tolerance != "" {
		if r.tolerance, err = fault.Number("--tolerance", r.flags.Tolerance); err != nil {
			return err
		}
	}
	// The float solver's rounding bound counts on row sums that are not tiny.
	if r.tolerance.Sign() < 0 || exact.Frac(1, 2).Less(r.tolerance) {
		return fault.New("--tolerance "+r.tolerance.Brief()+" is out of range", "use a number from 0 to 0.5")
	}
	return nil
}

func (r *reading) read(ctx context.Context, input io.Reader) (*flat.Model, error) {
	source, err := text.Open(ctx, input)
	if err != nil {
		return nil, err
	}
	kind, err := identify(r.flags.Format, r.name, source.Head)
	if err != nil {
		return nil, err
	}
	if err := kind.admit(r.flags); err != nil {
		return nil, err
	}
	content, err := source.All(ctx, kind.limit)
	if err != nil {
		return nil, err
	}
	d, err := kind.read(r, ctx, content)
	if err != nil {
		return nil, err
	}
	rescaled, err := d.Seal(ctx, r.tolerance, d.lineOf)
	if rescaled.Rows > 0 {
		r.warn("%s of 1 and %s divided by %s sum; the largest gap is %s", plural(rescaled.Rows, "row misses a sum", "rows miss a sum"),
			either(rescaled.Rows, "is", "are"), either(rescaled.Rows, "its", "their"), rescaled.Gap.Round(3, exact.Up).Text())
	}
	return d.Model, err
}

// foreignHeader is the header of a model from a format that holds only payoffs and transitions.
func (r *reading) foreignHeader(initial int) flat.Header {
	return flat.Header{Discount: r.discount, Rewards: !r.flags.Minimize, Initial: initial}
}

func either(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

func plural(n int, one, many string) string { return fmt.Sprintf("%d %s", n, either(n, one, many)) }

// lineBuilder is a flat.Builder that remembers where each row was written.
type lineBuilder struct {
	*flat.Builder
	lines []int32
}

func newLineBuilder() *lineBuilder { return &lineBuilder{Builder: flat.NewBuilder()} }

func (b *lineBuilder) add(c flat.Choice, line int) {
	b.Add(c)
	b.lines = append(b.lines, int32(line))
}

func (b *lineBuilder) draft(header flat.Header) draft {
	return draft{b.Model(header), func(row int) int { return int(b.lines[row]) }}
}
