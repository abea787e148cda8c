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

// guarded puts an apostrophe before a name that a spreadsheet would run, once any apostrophes before it are gone.
func guarded(name string) string {
	if bare := strings.TrimLeft(name, "' "); bare != "" && strings.ContainsRune("=+-@\t\r\n", rune(bare[0])) {
		return "'" + name
	}
	return name
}

// Cell writes a name as a CSV cell. One that a spreadsheet would run as a
// formula gets an apostrophe before it, which FromCell takes off.
func Cell(name string) string {
	name = guarded(name)
	if strings.ContainsAny(name, ",;\"\t\r\n") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// FromCell returns the name in the content of a cell.
func FromCell(cell string) string {
	if name, marked := strings.CutPrefix(cell, "'"); marked && guarded(name) == cell {
		return name
	}
	return cell
}

// ThroughCell returns what a reader gets back of a name that Cell has written.
func ThroughCell(name string) string {
	name = guarded(name)
	if strings.Contains(name, "\r") {
		name = string(plainLineEnds([]byte(name)))
	}
	return FromCell(strings.TrimSpace(name))
}
