// Package reading holds what the readers of all formats share: the job that they
// are given, the draft that they hand back, and the rules for a row's edges.
package reading

import (
	"fmt"
	"path/filepath"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// LineLimit bounds a file that has one line for each transition.
var LineLimit = text.Limit{Lines: flat.MaxEdges + table.MaxTitleLines, Past: fault.Limit("the file is past the limit of 2*10^8 transitions", "use a smaller model")}

// Job is one model on its way in.
type Job struct {
	Name      string
	OnDisk    bool // Name is a path, with other files beside it
	Flags     flat.Flags
	Discount  exact.Number // from the flags, or else 1
	Tolerance exact.Number
	Warnings  []string
}

// Draft is a model that a reader has built but not checked, with the line of each row.
// The rows of the states that the file lists as ends are as written.
type Draft struct {
	*flat.Model
	LineOf func(row int) int

	// Sealed says that the reader has checked every row, and divided it by its sum.
	Sealed   bool
	Rescaled flat.Rescaled
	// Unread says that the file has payoffs which the reader passed over for a target.
	Unread bool
	// Lineless are the states that have no transitions in the file, and were made to absorb.
	Lineless []int32
	// Blended are the rows in which lines with different rewards were merged.
	Blended []Place
}

// Place is a row, by what a policy or a target leaves as it is.
type Place struct {
	State  int
	Action string
	Line   int
}

// Warn adds a warning about the file.
func (r *Job) Warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, r.Name+": "+fault.Reword(fmt.Sprintf(format, args...)))
}

// ForeignHeader is the header of a model from a format that holds only payoffs and transitions.
func (r *Job) ForeignHeader(initial int) flat.Header {
	return flat.Header{Discount: r.Discount, Rewards: !r.Flags.Minimize, Initial: initial}
}

// CutGzip returns a file name without its .gz.
func CutGzip(name string) string {
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		return name[:len(name)-len(".gz")]
	}
	return name
}
