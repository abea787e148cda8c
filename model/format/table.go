package format

import (
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// maxTitleLines is how far down a CSV header may stand.
const maxTitleLines = 1000

// table is a CSV file as spreadsheets save it, cut after its header.
type table struct {
	separator  byte
	columns    []string // in lower case, without spaces and underscores
	headerLine int
	body       string
}

// findTable finds the line and separator under which most of the wanted columns appear.
func findTable(content string, wanted ...string) (*table, error) {
	separators := ",;\t|"
	var best *table
	most := 0
	for line, rest := 1, content; rest != "" && line <= maxTitleLines && most < len(wanted); line++ {
		var row string
		row, rest, _ = strings.Cut(rest, "\n")
		if declared := strings.TrimPrefix(row, `"`); len(declared) > 4 && strings.EqualFold(declared[:4], "sep=") {
			separators = declared[4:5]
			continue
		}
		for _, separator := range []byte(separators) {
			t := &table{separator: separator, headerLine: line, body: rest}
			cells, _, _ := t.split(nil, row[:min(len(row), 1<<20)])
			for _, cell := range cells {
				t.columns = append(t.columns, strings.NewReplacer(" ", "", "_", "").Replace(strings.ToLower(cell)))
			}
			if found := t.count(wanted); found > most {
				best, most = t, found
			}
		}
	}
	if best == nil {
		return nil, fault.At(1, fault.New("no header line was found",
			"start with the columns "+strings.Join(wanted, ",")+", separated by commas, semicolons or tabs"))
	}
	return best, nil
}

func (t *table) count(names []string) (found int) {
	for _, name := range names {
		if t.has(name) {
			found++
		}
	}
	return found
}

func (t *table) has(name string) bool { return slices.Contains(t.columns, name) }

// column returns the place of a column that must be there once.
func (t *table) column(name string) (int, error) {
	at := slices.Index(t.columns, name)
	switch {
	case at < 0:
		remedy := "add it; the header has " + fault.List(t.columns)
		others := slices.DeleteFunc(slices.Clone(t.columns), func(c string) bool { return slices.Contains(roleNames[:], c) })
		if near, ok := fault.Nearest(name, others); ok {
			remedy = fmt.Sprintf("did you mean %q where the header has %s?", name, fault.Quote(near))
		} else if name == "reward" && t.has("cost") {
			remedy = "name the cost column reward, and give --minimize"
		}
		return 0, fault.At(t.headerLine, fault.New(fmt.Sprintf("the column %q is missing", name), remedy))
	case slices.Contains(t.columns[at+1:], name):
		return 0, fault.At(t.headerLine, fault.New(fmt.Sprintf("the column %q stands twice", name), "remove or rename one"))
	}
	return at, nil
}

// split cuts the first record off rest and appends its cells, unquoted and trimmed.
// It is used instead of encoding/csv, which refuses a space after a closing quote
// or, when told to be lenient, reads an unclosed quote as text to the end of the file.
func (t *table) split(cells []string, rest string) (_ []string, after string, err error) {
	for {
		end := t.cellEnd(rest)
		cell := strings.TrimSpace(rest[:end])
		if strings.HasPrefix(cell, `"`) {
			if cell, rest, err = unquote(rest[strings.IndexByte(rest, '"')+1:]); err != nil {
				return cells, "", err
			}
			if end = t.cellEnd(rest); strings.TrimSpace(rest[:end]) != "" {
				return cells, "", fault.New("text follows a closing quote", `double a quote inside a cell, as in "a ""b"""`)
			}
		}
		cells = append(cells, cell)
		if end == len(rest) || rest[end] == '\n' {
			return cells, rest[min(end+1, len(rest)):], nil
		}
		rest = rest[end+1:]
	}
}

func (t *table) cellEnd(s string) int {
	for i := range len(s) {
		if s[i] == t.separator || s[i] == '\n' {
			return i
		}
	}
	return len(s)
}

// unquote reads up to the quote that closes a cell.
func unquote(s string) (cell, rest string, err error) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(s[end:], '"')
		if next < 0 {
			return "", "", fault.New("a quote is never closed", "close it")
		}
		if end += next; !strings.HasPrefix(s[end+1:], `"`) {
			return strings.TrimSpace(strings.ReplaceAll(s[:end], `""`, `"`)), s[end+1:], nil
		}
	}
}

// record is split for a line of the body. It returns no cells for a blank line
// or a comment, and otherwise one for each column. lines counts the lines used.
func (t *table) record(room []string, rest string) (cells []string, after string, lines int, err error) {
	cells, after, err = t.split(room[:0], rest)
	lines = strings.Count(rest[:len(rest)-len(after)], "\n")
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if err != nil || len(cells) == 0 || len(cells) == 1 && strings.HasPrefix(cells[0], "#") {
		return cells[:0], after, lines, err
	}
	// A cell under no heading is the usual trace of a decimal comma, which shifts the cells before it.
	if last := len(cells) - 1; last >= len(t.columns) || t.columns[last] == "" && t.separator == ',' && strings.Trim(cells[last], "0123456789") == "" {
		return nil, after, lines, fault.New(fmt.Sprintf("the line has %d cells, more than the header names", len(cells)),
			"name every column; a decimal comma needs semicolons or tabs between the cells")
	}
	for len(cells) < len(t.columns) {
		cells = append(cells, "")
	}
	return cells, after, lines, nil
}

// name returns the id or name in a cell.
func (t *table) name(cells []string, column int) (string, error) {
	if cells[column] == "" {
		return "", fault.New("the "+t.columns[column]+" cell is empty", "fill it in on every line")
	}
	return text.FromCell(cells[column]), nil
}
