package table

import (
	"fmt"
	"strings"
	"unicode"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Marks collects the evidence on whether a file's decimal mark is the point or
// the comma. Either can also group thousands, and 1,234 alone does not tell.
type Marks struct{ point, comma mark }

type mark struct {
	line    int // of the first number that has it, or 0
	example string
	sure    bool // some number has it where it cannot group thousands
}

func (m *mark) add(other mark) {
	if other.line > 0 && (m.line == 0 || other.line < m.line) {
		m.line, m.example = other.line, strings.Clone(other.example)
	}
	m.sure = m.sure || other.sure
}

// Add takes in the evidence of another part of the file.
func (m *Marks) Add(other Marks) {
	m.point.add(other.point)
	m.comma.add(other.comma)
}

// CheckID refuses an id such as 1.000, which may be 1 or a thousand.
func CheckID(id string, separator byte) error {
	if at := strings.IndexByte(id, groupMark(separator)); at >= 0 && mayGroup(id, at) && strings.HasSuffix(id, "000") {
		return ambiguousMark(id)
	}
	return nil
}

// mayGroup reports whether the mark in a number could group thousands, as in 12,345.
func mayGroup(number string, at int) bool {
	before, after := strings.TrimLeft(number[:at], "+-−"), number[at+1:]
	return len(after) == 3 && len(before) >= 1 && len(before) <= 3 && before[0] != '0' && strings.Trim(before+after, "0123456789") == ""
}

// Number reads a cell with either decimal mark.
func (m *Marks) Number(what, cell string, line int) (exact.Number, error) {
	if strings.ContainsFunc(cell, unicode.IsSpace) && strings.Trim(strings.Join(strings.Fields(cell), ""), "+-−0123456789.,") == "" {
		return exact.Number{}, fault.New(what+" "+fault.Quote(cell)+" has a space or a no-break space in it", "save numbers without thousands separators")
	}
	at := strings.IndexAny(cell, ".,")
	if at < 0 || strings.ContainsAny(cell, "()") { // brackets as in np.float64(0.5)
		return fault.Number(what, cell)
	}
	if strings.ContainsAny(cell[at+1:], ".,") {
		return exact.Number{}, fault.New(what+" "+fault.Quote(cell)+" has more than one point or comma", "save numbers without thousands separators")
	}
	seen := mark{line, cell, !mayGroup(cell, at)}
	if cell[at] == '.' {
		m.point.add(seen)
		return fault.Number(what, cell)
	}
	m.comma.add(seen)
	return fault.Number(what, cell[:at]+"."+cell[at+1:])
}

// Probability is Number, or a percentage.
func (m *Marks) Probability(cell string, line int) (exact.Number, error) {
	digits, percent := strings.CutSuffix(cell, "%")
	p, err := m.Number("the probability", strings.TrimSpace(digits), line)
	if percent {
		p = p.Mul(exact.Frac(1, 100))
	}
	return p, err
}

// groupMark is the mark that groups thousands where a separator is customary.
func groupMark(separator byte) byte {
	if separator == ';' {
		return '.'
	}
	return ','
}

// Check refuses a file whose numbers could be read in two ways.
func (m *Marks) Check(separator byte) error {
	if m.point.line > 0 && m.comma.line > 0 {
		return fault.At(m.comma.line, fault.New(
			fmt.Sprintf("%s has a comma but %s on line %d has a point, so one of them may group thousands", fault.Quote(m.comma.example), fault.Quote(m.point.example), m.point.line),
			"use one decimal mark throughout, and no thousands separators"))
	}
	suspect := m.comma
	if groupMark(separator) == '.' {
		suspect = m.point
	}
	if suspect.line > 0 && !suspect.sure {
		return fault.At(suspect.line, ambiguousMark(suspect.example))
	}
	return nil
}

func ambiguousMark(number string) error {
	return fault.New(fault.Quote(number)+" is ambiguous: its mark may be a decimal mark or group thousands",
		"save numbers without thousands separators, or with commas between cells and decimal points")
}
