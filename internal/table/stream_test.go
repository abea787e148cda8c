package table_test

import (
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

func TestAStreamKeepsQuotedLineEndsAcrossBlocks(t *testing.T) {
	const records, note = 40_000, "5\" \n, \n"
	long := strings.Repeat(note, 30) + "end"
	content := "A title\nn,note\n" + strings.Repeat(`7,"`+strings.ReplaceAll(long, `"`, `""`)+"\"\n", records) + "8,\"open\n"
	source, err := text.Open(t.Context(), strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	stream, err := table.Open(source, func(content string) (*table.Table, error) { return table.Find(content, "n", "remark|note") })
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	err = stream.Blocks(func(block text.Block) error {
		return stream.Each(block, func(line int, cells []string) error {
			if line != 3+61*count || cells[0] != "7" || cells[1] != long {
				t.Fatalf("record %d is %.30q on line %d", count, cells, line)
			}
			count++
			return nil
		})
	})
	if want := fmt.Sprintf("line %d: a quote is never closed", 3+61*records); count != records || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %d records and %v, want %s", count, err, want)
	}
}
