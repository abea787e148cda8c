package format_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model/format"
)

// layouts write a chain in each format, given how many states it has and how many successors each has.
var layouts = []struct {
	file, start, state, edge string
}{
	{"m.yaml", "states:\n", "  s%[1]d:\n    cost: 1\n    next:\n", "      s%[2]d: 1/%[3]d\n"},
	{"m.csv", header, "", "%[1]d,0,%[2]d,1/%[3]d,1\n"},
	{"m.drn", "@type: DTMC\n@nr_states\n%[1]d\n@model\n", "state %[1]d [1]\n action 0\n", "  %[2]d : 1/%[3]d\n"},
	{"m.tra", "%[1]d %[2]d\n", "", "%[1]d %[2]d 1/%[3]d\n"},
}

// BenchmarkRead reads each format at one size and at ten times that, with narrow rows and with one wide row.
func BenchmarkRead(b *testing.B) {
	for _, layout := range layouts {
		for _, size := range []struct{ states, first int }{{30_000, 3}, {300_000, 3}, {10_000, 10_000}, {100_000, 100_000}} {
			b.Run(fmt.Sprintf("%s/states=%d/widest=%d", layout.file, size.states, size.first), func(b *testing.B) {
				var text strings.Builder
				put := func(form string, numbers ...any) {
					if strings.Contains(form, "%") {
						form = fmt.Sprintf(form, numbers...)
					}
					text.WriteString(form)
				}
				put(layout.start, size.states, size.first+3*(size.states-1))
				for s, width := 0, size.first; s < size.states; s, width = s+1, 3 {
					put(layout.state, s)
					for j := range width {
						put(layout.edge, s, (s+j)%size.states, width)
					}
				}
				folder := b.TempDir()
				path := filepath.Join(folder, layout.file)
				sample.Must(b, os.WriteFile(path, []byte(text.String()), 0o644))
				sample.Must(b, os.WriteFile(filepath.Join(folder, "m.srew"), fmt.Appendf(nil, "%d 0\n", size.states), 0o644))
				b.SetBytes(int64(text.Len()))
				b.ReportAllocs()
				for b.Loop() {
					_, _, err := format.ReadFile(background, path, half)
					sample.Must(b, err)
				}
			})
		}
	}
}
