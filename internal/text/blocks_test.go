package text_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"example.org/rmdp/internal/text"
)

func inBlocks(t *testing.T, saved string) (string, error) {
	t.Helper()
	source, err := text.Open(t.Context(), iotest.HalfReader(strings.NewReader(saved)))
	if err != nil {
		return "", err
	}
	var all strings.Builder
	allButALine := func(text string) int { return strings.LastIndexByte(text[:max(len(text)-1, 0)], '\n') + 1 }
	err = source.Blocks(allButALine, func(block text.Block) error {
		if block.Text != "" && block.Line != 1+strings.Count(all.String(), "\n") {
			t.Errorf("a block claims to start on line %d", block.Line)
		}
		all.WriteString(block.Text)
		return nil
	})
	return all.String(), err
}

func TestBlocksJoinToTheWholeText(t *testing.T) {
	plain := "é" + strings.Repeat("ab\n", 2_000_000) + strings.Repeat("long ", 1<<20) + "\né"
	wide, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(plain)
	forms := map[string]string{"UTF-16": wide, "Windows-1252": strings.ReplaceAll(plain, "é", "\xe9"), "marks": "\ufeff" + plain + "\x1a"}
	for _, end := range []string{"\r", "\r\n", "\r\r\n"} {
		forms[end] = strings.ReplaceAll(plain, "\n", end)
	}
	for form, saved := range forms {
		if got, err := inBlocks(t, saved); err != nil || got != plain {
			t.Errorf("%q: %d bytes for %d, %v", form, len(got), len(plain), err)
		}
	}
	for _, mixed := range []string{"\xe9" + plain[2:], plain + "\xe9"} {
		if _, err := inBlocks(t, mixed); !strings.Contains(fmt.Sprint(err), "neither UTF-8 nor") {
			t.Errorf("two encodings in different blocks: %v", err)
		}
	}
}
