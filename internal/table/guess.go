package table

import (
	"slices"
	"strings"
)

// Guess finds the header by the shape of the text, for a table whose headings are
// the user's own: it is the first line that is as wide as most of the lines.
// Blanks separate cells only if they may, and nothing else does. It returns nil for a text without lines.
func Guess(content string, blanks bool) *Table {
	separators := "\t;,|" // a tie goes to the first, since a comma may be a decimal one
	for row := range strings.Lines(content[:min(len(content), 1<<16)]) {
		if separator, declares := declaredSeparator(row); declares {
			separators, blanks = separator, false
		}
	}
	best, most := guessUnder(content, separators[0], 1), 1
	for _, separator := range []byte(separators + " ") {
		if separator == ' ' && (most > 1 || !blanks) {
			break
		}
		wide := slices.DeleteFunc(widths(content, separator), func(width int) bool { return width < 2 })
		if len(wide) > most || len(wide) == 1 && best != nil && strings.TrimSpace(best.Body) == "" {
			slices.Sort(wide)
			best, most = guessUnder(content, separator, wide[(len(wide)-1)/2]), len(wide)
		}
	}
	return best
}

// declaredSeparator reads a line such as sep=;.
func declaredSeparator(row string) (separator string, declares bool) {
	row = strings.TrimPrefix(strings.TrimSuffix(row, "\n"), `"`)
	if len(row) <= 4 || !strings.EqualFold(row[:4], "sep=") {
		return "", false
	}
	return row[4:5], true
}

// widths returns how many cells each of the first lines has, up to the last that is filled.
func widths(content string, separator byte) (all []int) {
	t := &Table{Separator: separator}
	var cells []string
	for row := range strings.Lines(content) {
		if len(all) == MaxTitleLines {
			break
		}
		var err error
		cells, _, err = t.split(cells[:0], row)
		_, declares := declaredSeparator(row)
		width := len(cells)
		if err != nil || declares || (separator == ' ' || width == 1) && strings.HasPrefix(row, "#") {
			width = 0
		}
		for width > 0 && cells[width-1] == "" {
			width--
		}
		all = append(all, width)
	}
	return all
}

// guessUnder returns the table under the first line that has so many cells.
func guessUnder(content string, separator byte, usual int) *Table {
	all := widths(content, separator)
	for i, width := range all {
		var row string
		row, content, _ = strings.Cut(content, "\n")
		// R's write.table gives the row names no heading. It quotes them and the headings.
		rowNames := separator != ',' && width > 1 && width == usual-1 && i+1 < len(all) && all[i+1] == usual &&
			strings.Count(row, `"`) == 2*width && strings.HasPrefix(content, `"`) && !strings.HasPrefix(row, `""`)
		if rowNames {
			row = `""` + string(separator) + row
		}
		if width >= usual || rowNames {
			return under(row, separator, i+1, content)
		}
	}
	return nil
}
