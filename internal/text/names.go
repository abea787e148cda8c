package text

import (
	"strconv"
	"strings"
)

// Visible returns a name as it is if every character shows, and else quoted with
// escapes. The result has no line break and cannot control a terminal.
func Visible(name string) string {
	plain := name != "" && name[0] != '"' && name == strings.TrimSpace(name)
	if plain && !strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return name
	}
	return strconv.Quote(name)
}

// formulaLike reports whether a spreadsheet would run the name, once any apostrophes before it are gone.
func formulaLike(name string) bool {
	name = strings.TrimLeft(name, "' ")
	return name != "" && strings.ContainsRune("=+-@\t\r\n", rune(name[0]))
}

// Cell writes a name as a CSV cell. One that a spreadsheet would run as a
// formula gets an apostrophe before it, which FromCell takes off.
func Cell(name string) string {
	if formulaLike(name) {
		name = "'" + name
	}
	if strings.ContainsAny(name, ",;\"\t\r\n") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// FromCell returns the name in the content of a cell.
func FromCell(cell string) string {
	if name, guarded := strings.CutPrefix(cell, "'"); guarded && formulaLike(name) {
		return name
	}
	return cell
}

// ThroughCell returns what a reader gets back of a name that Cell has written.
func ThroughCell(name string) string {
	if formulaLike(name) {
		name = "'" + name
	}
	if strings.Contains(name, "\r") {
		name = string(plainLineEnds([]byte(name)))
	}
	return FromCell(strings.TrimSpace(name))
}
