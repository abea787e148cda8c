// Package table reads CSV files as people and spreadsheets save them: under
// titles, with any separator and with either decimal mark. It knows no model.
package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// MaxTitleLines is how far down a CSV header may stand.
const MaxTitleLines = 1000

// Table is a CSV file as spreadsheets save it, cut after its header.
type Table struct {
	Separator  byte     // a space stands for any run of blanks
	Headings   []string // as they are written
	Columns    []string // the Key of each heading; empty for a column without a name
	HeaderLine int
	Body       string

	commented bool // the header starts with #, as numpy writes it
}

// Find finds the line and separator under which most of the wanted columns
// appear. A column with several names is given as "idstate|state".
func Find(content string, wanted ...string) (*Table, error) {
	best, most := findHeader(content, ",;\t|", wanted)
	if most < len(wanted) {
		// A title is words between blanks too, so blanks separate cells only if nothing else does as well.
		if spaced, found := findHeader(content, " ", wanted); found > max(most, 1) {
			best = spaced
		}
	}
	if best == nil {
		names := make([]string, len(wanted))
		for i := range wanted {
			names[i], _, _ = strings.Cut(wanted[i], "|")
		}
		return nil, fault.At(1, fault.New("no header line was found",
			"start with the columns "+strings.Join(names, ",")+", separated by commas, semicolons or tabs"))
	}
	return best, nil
}

func findHeader(content, separators string, wanted []string) (best *Table, most int) {
	for line, rest := 1, content; rest != "" && line <= MaxTitleLines && (most < len(wanted) || best.commented); line++ {
		var row string
		row, rest, _ = strings.Cut(rest, "\n")
		if separator, declares := declaredSeparator(row); declares {
			separators = separator
			continue
		}
		if strings.Trim(row, "0123456789.,;e+- \t") == "" {
			continue
		}
		for _, separator := range []byte(separators) {
			t, found := under(row[:min(len(row), 1<<20)], separator, line, rest), 0
			for _, names := range wanted {
				if t.Has(names) {
					found++
				}
			}
			// A comment gives way to a header below it that is as good.
			if found > most || found == most && found > 1 && best.commented && !t.commented {
				best, most = t, found
			}
		}
	}
	return best, most
}

// under returns the table whose header is the row on a line.
func under(row string, separator byte, line int, body string) *Table {
	t := &Table{Separator: separator, HeaderLine: line, Body: body}
	if rest, marked := strings.CutPrefix(strings.TrimLeft(row, " "), "#"); marked {
		row, t.commented = rest, true
	}
	t.Headings, _, _ = t.split(nil, strings.Clone(row))
	for i, heading := range t.Headings {
		if i == 0 { // the mark is inside the quotes once a spreadsheet has saved the file again
			heading = strings.TrimPrefix(heading, "#")
		}
		t.Columns = append(t.Columns, Key(heading))
	}
	return t
}

// Has reports whether the header names a column.
func (t *Table) Has(names string) bool { return len(t.Present(names)) > 0 }

// Present returns those of a column's names that the header has.
func (t *Table) Present(names string) (present []string) {
	for name := range strings.SplitSeq(names, "|") {
		if slices.Contains(t.Columns, Key(name)) {
			present = append(present, name)
		}
	}
	return present
}

// Column returns the place of a column that must be there once, under the first of
// its names that the header has. Among headings that differ in letter case, the
// exact one counts. If the column is missing, the fault suggests a similar heading
// that is not among the known ones.
func (t *Table) Column(names string, known ...string) (int, error) {
	present := t.Present(names)
	if len(present) == 0 {
		name, _, _ := strings.Cut(names, "|")
		remedy := "add it; the header has " + fault.List(t.Headings)
		if near, ok := t.Nearest(names, known...); ok {
			remedy = fmt.Sprintf("did you mean %q where the header has %s?", name, fault.Quote(near))
		}
		return 0, fault.At(t.HeaderLine, fault.New(fmt.Sprintf("the column %q is missing", name), remedy))
	}
	name := present[0]
	at := slices.Index(t.Columns, Key(name))
	if !slices.Contains(t.Columns[at+1:], Key(name)) {
		return at, nil
	}
	at = slices.Index(t.Headings, name)
	if at < 0 || slices.Contains(t.Headings[at+1:], name) {
		return 0, fault.At(t.HeaderLine, fault.New(fmt.Sprintf("the column %q stands twice", name), "remove or rename one"))
	}
	return at, nil
}

// Nearest returns the heading, if there is one, that looks like a misspelling of a column and is not among the known ones.
func (t *Table) Nearest(names string, known ...string) (heading string, found bool) {
	taken := strings.Split(Key(strings.Join(known, "|")), "|")
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c string) bool { return slices.Contains(taken, c) })
	for name := range strings.SplitSeq(names, "|") {
		if near, ok := fault.Nearest(Key(name), others); ok {
			return t.Headings[slices.Index(t.Columns, near)], true
		}
	}
	return "", false
}

// Unnamed starts the key that pandas makes up for a column without a name.
const Unnamed = "unnamed:"

// Unused returns the headings of the columns that have a name and are not used.
func (t *Table) Unused(used func(column int) bool) (headings []string) {
	for column, key := range t.Columns {
		if key != "" && !strings.HasPrefix(key, Unnamed) && !used(column) {
			headings = append(headings, t.Headings[column])
		}
	}
	return headings
}

// split cuts the first record off rest and appends its cells, unquoted and trimmed.
// It is used instead of encoding/csv, which refuses a space after a closing quote
// or, when told to be lenient, reads an unclosed quote as text to the end of the file.
func (t *Table) split(cells []string, rest string) (_ []string, after string, err error) {
	for {
		if t.Separator == ' ' {
			rest = strings.TrimLeft(rest, " ")
		}
		end := t.CellEnd(rest)
		cell := strings.TrimSpace(rest[:end])
		if strings.HasPrefix(cell, `"`) {
			cell, rest, err = unquote(rest[strings.IndexByte(rest, '"')+1:])
			if err != nil {
				return cells, "", err
			}
			end = t.CellEnd(rest)
			if strings.TrimSpace(rest[:end]) != "" {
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

// CellEnd returns the length of the unquoted cell that starts s.
func (t *Table) CellEnd(s string) int {
	for i := range len(s) {
		if s[i] == t.Separator || s[i] == '\n' {
			return i
		}
	}
	return len(s)
}

var errOpenQuote = fault.New("a quote is never closed", "close it")

// unquote reads up to the quote that closes a cell.
func unquote(s string) (cell, rest string, err error) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(s[end:], '"')
		if next < 0 {
			return "", "", errOpenQuote
		}
		end += next
		if !strings.HasPrefix(s[end+1:], `"`) {
			return strings.TrimSpace(strings.ReplaceAll(s[:end], `""`, `"`)), s[end+1:], nil
		}
	}
}

// Record is split for a line of the body. It returns no cells for a blank line
// or a comment, and otherwise one for each column. lines counts the lines used.
func (t *Table) Record(scratch []string, rest string) (cells []string, after string, lines int, err error) {
	cells, after, err = t.split(scratch[:0], rest)
	lines = strings.Count(rest[:len(rest)-len(after)], "\n")
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if err != nil || len(cells) == 0 || t.isRemark(cells) {
		return cells[:0], after, lines, err
	}
	// A cell under no heading is the usual trace of a decimal comma, which shifts the cells before it.
	if last := len(cells) - 1; last >= len(t.Columns) || t.Columns[last] == "" && t.Separator == ',' && strings.Trim(cells[last], "0123456789") == "" {
		return nil, after, lines, fault.New(fmt.Sprintf("the line has %d cells, more than the header names", len(cells)),
			"name every column; a decimal comma needs semicolons or tabs between the cells")
	}
	if len(cells) == 1 && len(t.Columns) > 1 && strings.ContainsAny(cells[0], ",;\t| ") && !strings.Contains(rest[:len(rest)-len(after)], string(t.Separator)) {
		return nil, after, lines, fault.New(fmt.Sprintf("the line has no %q, which separates the cells of the header", string(t.Separator)), "use one separator throughout, and start a remark with #")
	}
	return exact.Resized(cells, len(t.Columns)), after, lines, nil
}

// isRemark reports whether the cells of a line are a comment, or Markdown: a fence, or the rule under a header.
func (t *Table) isRemark(cells []string) bool {
	if (len(cells) == 1 || t.Separator == ' ') && (strings.HasPrefix(cells[0], "#") || cells[0] == "```" || cells[0] == "~~~") {
		return true
	}
	return t.Separator == '|' && strings.Contains(cells[len(cells)-1], "--") && strings.Trim(strings.Join(cells, ""), "-:") == ""
}

// Name returns the id or name in a cell.
func (t *Table) Name(cells []string, column int) (string, error) {
	if cells[column] != "" {
		return text.FromCell(cells[column]), nil
	}
	cause := "the " + strings.ToLower(text.Visible(t.Headings[column])) + " cell is empty"
	if at := slices.IndexFunc(cells, totalWord.MatchString); at >= 0 {
		return "", fault.New("this looks like a row of totals: it says "+fault.Quote(cells[at])+", and "+cause, "delete the line")
	}
	return "", fault.New(cause, "fill it in on every line, or delete the line if it is a row of totals")
}

var totalWord = regexp.MustCompile(`(?i)\b(totals?|subtotal|sum|summe|gesamt)\b`)
