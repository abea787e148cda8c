// Package syntax scans and parses the PRISM language: models, properties and
// their expressions. It gives no meaning to names; packages expr and program do.
package syntax

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.org/rmdp/internal/fault"
)

// The limits on a text. MaxNesting keeps every recursion over a tree shallow.
const (
	MaxBytes   = 64 << 20
	MaxNesting = 1000
)

// TreeBytes is about what a byte of a generated model costs once it is parsed, and again once it is compiled.
const TreeBytes = 30

// Source is a text to parse.
type Source struct {
	Name string // of the file, or of the flag that gave the text
	Text string
}

// Span is a part of a source.
type Span struct {
	source   *Source
	from, to int32
}

// Text returns the span as it was written.
func (s Span) Text() string { return s.source.Text[s.from:s.to] }

// Line returns the line on which the span starts, from 1.
func (s Span) Line() int { return 1 + strings.Count(s.source.Text[:s.from], "\n") }

// Plain returns the span on one line, without its comments.
func (s Span) Plain() string {
	var out strings.Builder
	scanner := scanner{source: s.source, at: int(s.from)}
	end := s.from
	for t := scanner.next(); t.from < s.to; t = scanner.next() {
		if t.from > end {
			out.WriteByte(' ')
		}
		out.WriteString(t.Text())
		end = t.to
	}
	return out.String()
}

// Brief returns the start of Plain, fit for a terminal.
func (s Span) Brief() string {
	const most = 80
	shown := printable(s.Plain())
	if len(shown) > most {
		return string(shown[:most]) + "..."
	}
	return string(shown)
}

// Quote returns the start of the span for a message.
func (s Span) Quote() string {
	s.to = min(s.to, s.from+1000)
	return fault.Quote(s.Plain())
}

// Fault returns a fault of bad input at the span.
func (s Span) Fault(cause, remedy string) error { return s.Place(fault.New(cause, remedy)) }

// Place gives a fault the span's file, line and column, and shows the span in its line.
func (s Span) Place(err error) error {
	found, isFault := errors.AsType[*fault.Error](err)
	if !isFault || found.Column > 0 {
		return err
	}
	text := s.source.Text
	before := text[strings.LastIndexByte(text[:s.from], '\n')+1 : s.from]
	inside, _, cut := strings.Cut(s.Text(), "\n")
	after := ""
	if !cut {
		after, _, _ = strings.Cut(text[s.to:], "\n")
	}
	placed := *found
	placed.File, placed.Line, placed.Column = s.source.Name, s.Line(), 1+utf8.RuneCountInString(before)
	placed.Excerpt = excerpt(before, inside, after)
	return &placed
}

// excerpt shows a line, cut to the width of a terminal, with marks under the part inside.
func excerpt(before, inside, after string) string {
	const side, middle = 40, 60
	left, marked, right := printable(strings.TrimLeft(before, " \t")), printable(inside), printable(after)
	if len(left) > side {
		left = append([]rune("..."), left[len(left)-side:]...)
	}
	if len(marked) > middle {
		marked, right = marked[:middle], []rune("...")
	}
	if len(right) > side {
		right = append(right[:side], []rune("...")...)
	}
	line := strings.TrimRight(string(left)+string(marked)+string(right), " ")
	return fmt.Sprintf("  %s\n  %s%s", line, strings.Repeat(" ", len(left)), strings.Repeat("^", max(1, len(marked))))
}

func printable(text string) []rune {
	return []rune(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text))
}

// TooDeep is the fault of an expression past MaxNesting.
func (s Span) TooDeep() error {
	return s.Place(fault.Limit("the expression is nested past the limit of 1,000 levels, with its formulas expanded", "write it with fewer levels"))
}

// abort carries a fault up through the recursion of a parser, a checker or an expression.
type abort struct{ err error }

// Abort ends the work under the nearest [Recover] with a fault.
func Abort(err error) { panic(abort{err}) }

// Must aborts on an error.
func Must(err error) {
	if err != nil {
		Abort(err)
	}
}

// Recover is deferred by a function whose callees may [Abort], and sets its error.
func Recover(err *error) {
	switch thrown := recover().(type) {
	case nil:
	case abort:
		*err = thrown.err
	default:
		panic(thrown)
	}
}

// Try runs work, and returns the fault with which it aborts, if it does.
func Try(work func()) (err error) {
	defer Recover(&err)
	work()
	return nil
}

// Before orders spans by where they start.
func (s Span) Before(other Span) bool { return s.from < other.from }
