package cli

import (
	"context"
	"io"
	"os"
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// modelOf reads the model that a certificate is about. The columns are those of onceIgnored.
func (in *modelInput) modelOf(ctx context.Context, path string, c *certificate.Certificate) (m *model.Model, columns string, err error) {
	m, err = in.read(ctx, path, (*flat.Flags)(&c.Flags).Readings(), c.Model)
	columns = in.onceIgnored(ctx, path, m, c)
	if columns != "" {
		in.warn("the certificate is about this file without the column " + columns + ", which changes the model; check it as such with --ignore " + columns)
	}
	return m, columns, err
}

// onceIgnored returns the columns without which a CSV file is the model of a
// certificate, if with them it is not. Earlier versions of rmdp read past them.
func (in *modelInput) onceIgnored(ctx context.Context, path string, m *model.Model, c *certificate.Certificate) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || c.Format != certificate.Format || len(in.ignore) > 0 {
		return ""
	}
	columns, _ := readFrom(ctx, path, func(ctx context.Context, r io.Reader, _ string) (string, error) {
		source, err := text.Open(ctx, r)
		if err != nil {
			return "", err
		}
		t, err := table.Find(source.Head, "idstatefrom", "idstateto")
		if err != nil {
			return "", err
		}
		return strings.Join(t.Present(table.DoneColumns+"|radius|budget|norm_weight"), ","), nil
	})
	named := func(m *model.Model) bool { return m != nil && flat.Of(m).HasDigest(ctx, c.Model) }
	if columns == "" || named(m) {
		return ""
	}
	flags := c.Flags
	flags.Ignore = columns
	if without, _, _ := format.ReadFile(ctx, path, flags); named(without) {
		return columns
	}
	return ""
}
