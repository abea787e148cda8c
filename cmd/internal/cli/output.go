package cli

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"os"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"example.org/rmdp/internal/exact"
)

// On a terminal, output is cut to this many rows, and cells to this many characters.
const (
	screenRows  = 16
	screenCells = 44
)

// distributionColumn is never cut, since a part of a distribution would mislead.
const distributionColumn = "nature's distribution"

// stdout returns standard output, once the progress line is out of its way.
func (a *app) stdout() io.Writer {
	a.spinner.stop()
	return a.out
}

func (a *app) printf(format string, args ...any) { fmt.Fprintf(a.stdout(), format, args...) }

// remark says on standard error what is not part of the output.
func (a *app) remark(message string) {
	a.spinner.stop()
	fmt.Fprintf(os.Stderr, "%s: %s\n", a.name, message)
}

func (a *app) warn(messages ...string) {
	for _, message := range messages {
		a.remark("warning: " + message)
	}
}

func (a *app) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print the whole result as JSON")
}

// report prints a result as JSON if that was asked for, and else as lines.
func report[T any](a *app, result T, code status, lines ...string) error {
	if !a.json {
		for _, line := range lines {
			a.printf("%s\n", line)
		}
		return orStatus(nil, code)
	}
	encoded, err := json.Marshal(result, jsontext.SpaceAfterColon(true), jsontext.SpaceAfterComma(true), jsontext.AllowInvalidUTF8(true))
	a.printf("%s\n", encoded)
	return orStatus(err, code)
}

// brief returns a cell as it is, unless it would flood a terminal.
func (a *app) brief(cell string) string {
	if length := utf8.RuneCountInString(cell); a.onScreen && length > screenCells {
		return fmt.Sprintf("%.20s...(%d characters)", cell, length)
	}
	return cell
}

// table prints n rows under a header, with all but the last column aligned. On a
// terminal it shows the start, and says what was left out and which flags give it whole.
func (a *app) table(ctx context.Context, header []string, n int, whole string, row func(i int) []string) error {
	shown, cut := n, false
	if a.onScreen && n > screenRows+1 {
		shown = screenRows
	}
	const batch = 4096 // rows are aligned in batches, so that a long table is never held whole
	widths := make([]int, len(header))
	for from, rows := 0, [][]string{header}; from < shown; from, rows = from+batch, nil {
		for i := from; i < min(from+batch, shown); i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			rows = append(rows, row(i))
		}
		for _, cells := range rows {
			for j, cell := range cells {
				if header[j] != distributionColumn {
					cells[j] = a.brief(cell)
				}
				cut = cut || cells[j] != cell
				widths[j] = max(widths[j], min(utf8.RuneCountInString(cells[j]), screenCells))
			}
		}
		for _, cells := range rows {
			for j, cell := range cells[:len(cells)-1] {
				a.printf("%-*s  ", widths[j], cell)
			}
			a.printf("%s\n", cells[len(cells)-1])
		}
	}
	if shown < n {
		a.printf("... and %d more; %s gives them all, in full\n", n-shown, whole)
	} else if cut {
		a.printf("Long entries are cut; %s gives them in full\n", whole)
	}
	return nil
}

func rounded(x *big.Rat, digits int) string {
	return exact.FromRat(x).Round(digits, exact.Nearest).Text()
}

func inDecimals(x *big.Rat) string { return exact.FromRat(x).Decimal() }

// outward writes bounds in so many digits.
func outward(bounds exact.Span, digits int) []string {
	return []string{bounds.Lower.Round(digits, exact.Down).Text(), bounds.Upper.Round(digits, exact.Up).Text()}
}

// enclosed says in words where a number lies, given its bounds and their text.
func (a *app) enclosed(bounds exact.Span, lo, hi string) string {
	switch {
	case bounds.Finite() && (a.brief(lo) != lo || a.brief(hi) != hi):
		return "is about " + bounds.Middle().Round(12, exact.Nearest).Text() + " (--json gives every digit)"
	case lo == hi:
		return "is " + lo
	}
	return "lies in [" + lo + ", " + hi + "]"
}
