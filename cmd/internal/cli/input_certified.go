package cli

import (
	"context"
	"io"
	"os"
	"strings"

	"example.org/rmdp"
	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// Earlier releases read past some columns of a CSV file that now change its model, and their certificates are about the file without those.

// noteSurplus finds the columns without which the file is the model of the certificate, if with them it is not.
func (in *modelInput) noteSurplus(ctx context.Context) {
	c := in.subject
	info, err := os.Stat(in.path)
	if c == nil || c.Format != certificate.Format || len(in.ignore) > 0 || err != nil || !info.Mode().IsRegular() {
		return
	}
	named := func(m *flat.Model) bool { return m != nil && m.HasDigest(ctx, c.Model) }
	flags := c.Flags
	flags.Ignore, _ = readFrom(ctx, in.path, onceIgnored) // a file that is no table has none
	if flags.Ignore == "" || named(in.m) {
		return
	}
	without, _, _ := format.ReadFile(ctx, in.path, flags)
	if named(flat.Of(without)) {
		in.surplus = flags.Ignore
		in.warn("the certificate is about this file without the column " + in.surplus + ", which changes the model; check it as such with --ignore " + in.surplus)
	}
}

// onceIgnored returns those of the columns that a file has, as a comma list.
func onceIgnored(ctx context.Context, r io.Reader, _ string) (string, error) {
	source, err := text.Open(ctx, r)
	if err != nil {
		return "", err
	}
	t, err := table.Find(source.Head, "idstatefrom", "idstateto")
	if err != nil {
		return "", err
	}
	return strings.Join(t.Present(table.DoneColumns+"|radius|budget|norm_weight"), ","), nil
}

// adviseIgnore names the surplus columns, if a certificate that has failed is valid without them.
func (in *modelInput) adviseIgnore(ctx context.Context) string {
	if in.surplus == "" {
		return ""
	}
	flags := model.Flags(in.m.Flags)
	flags.Ignore = in.surplus
	without, _, _ := format.ReadFile(ctx, in.path, flags) // Verify refuses a nil model
	if _, err := rmdp.Verify(ctx, without, in.subject); err != nil {
		return ""
	}
	return "The certificate verifies with --ignore " + in.surplus + ", which reads the file as earlier releases did."
}
