// Package fault words errors for the person who has to mend the input: each has
// a cause and a remedy, and a file and line where there is one.
package fault

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.org/rmdp/internal/exact"
)

// The kinds of error that a caller can tell apart with errors.Is.
var (
	ErrInput   = errors.New("bad input")
	ErrLimit   = errors.New("past a limit")
	ErrUnknown = errors.New("no answer was proved")
)

// Error is a fault in an input, a request or the surroundings. Its cause and
// remedy are written for the command line; its methods pass them through [Reword].
type Error struct {
	File    string // empty if the input is not a file
	Line    int    // from 1, or 0 for the whole file
	Column  int    // from 1, or 0 for the whole line
	Cause   string
	Remedy  string
	Excerpt string // the offending text, shown below the message
	Entry   string // the key at fault in a map that was given as a flag
	kind    error  // ErrInput, ErrLimit, or the system's error if there is one
}

// New returns a fault of bad input that has no place yet.
func New(cause, remedy string) error { return &Error{Cause: cause, Remedy: remedy, kind: ErrInput} }

// Limit is New for work that is refused for its size, though nothing is wrong with it.
func Limit(cause, remedy string) error { return &Error{Cause: cause, Remedy: remedy, kind: ErrLimit} }

// Range is the fault of a value outside its range: Limit if it would be right but for a limit, and else New.
func Range(pastLimit bool, cause, remedy string) error {
	if pastLimit {
		return Limit(cause, remedy)
	}
	return New(cause, remedy)
}

// System is New for a file or a program that fails. It wraps err, which may be nil.
func System(err error, cause, remedy string) error {
	return &Error{Cause: cause, Remedy: remedy, kind: err}
}

// Unproved returns a new error with the given text that is [ErrUnknown].
func Unproved(text string) error { return &unproved{text} }

type unproved struct{ text string }

func (e *unproved) Error() string { return Reword(e.text) }
func (e *unproved) Unwrap() error { return ErrUnknown }

func (e *Error) Unwrap() error { return e.kind }

// Position returns the file and the line.
func (e *Error) Position() (file string, line int) { return e.File, e.Line }

// Explain returns the cause and the remedy.
func (e *Error) Explain() (cause, remedy string) { return Reword(e.Cause), Reword(e.Remedy) }

func (e *Error) Error() string {
	place := ""
	switch {
	case e.File != "" && e.Column > 0:
		place = fmt.Sprintf("%s:%d:%d: ", e.File, e.Line, e.Column)
	case e.File != "" && e.Line > 0:
		place = fmt.Sprintf("%s:%d: ", e.File, e.Line)
	case e.File != "":
		place = e.File + ": "
	case e.Column > 0:
		place = fmt.Sprintf("line %d, column %d: ", e.Line, e.Column)
	case e.Line > 0:
		place = fmt.Sprintf("line %d: ", e.Line)
	}
	cause, remedy := e.Explain()
	if e.Excerpt != "" {
		remedy += "\n" + e.Excerpt
	}
	return place + cause + "; " + remedy
}

// amend returns a changed copy of a fault, and any other error as it is.
func amend(err error, change func(*Error)) error {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return err
	}
	amended := *e
	change(&amended)
	return &amended
}

// At gives a fault the line, unless it has a place already.
func At(line int, err error) error {
	return amend(err, func(e *Error) {
		if e.Line == 0 && e.File == "" {
			e.Line = line
		}
	})
}

// In gives a fault the file, unless it has one already.
func In(file string, err error) error {
	return amend(err, func(e *Error) { e.File = cmp.Or(e.File, file) })
}

// About puts the subject of a fault, such as a state, before its cause.
func About(subject string, err error) error {
	return amend(err, func(e *Error) { e.Cause = subject + ": " + e.Cause })
}

// InEntry tells a fault the key of the entry that it is about.
func InEntry(key string, err error) error { return amend(err, func(e *Error) { e.Entry = key }) }

// Quote returns a user's text in quotes, escaped and cut short, fit for a terminal.
func Quote(s string) string {
	const most = 60
	if utf8.RuneCountInString(s) > most {
		return fmt.Sprintf("%.*q...", most, s)
	}
	return strconv.Quote(s)
}

// List quotes the first few names.
func List(names []string) string {
	return Few(len(names), 12, "more", func(i int) string { return Quote(names[i]) })
}

// Few lists at most so many of n items, and counts the rest, as in "and 3 more".
func Few(n, most int, more string, item func(i int) string) string {
	var items []string
	for i := range min(n, most) {
		items = append(items, item(i))
	}
	if n > most {
		items = append(items, fmt.Sprintf("and %d %s", n-most, more))
	}
	return strings.Join(items, ", ")
}

// Number reads the number called what, or says why the text is not one.
func Number(what, text string) (exact.Number, error) {
	x, err := exact.Parse(text)
	switch {
	case err == nil:
		return x, nil
	case errors.Is(err, exact.ErrTooLong):
		return x, Limit(fmt.Sprintf("%s %s %v", what, Quote(text), err), "use a shorter number or a smaller exponent")
	}
	return x, New(fmt.Sprintf("%s %s %v", what, Quote(text), err), "write a number such as 3, -0.25, 1e-13 or 2/3")
}

// Either chooses between a singular and a plural.
func Either(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// Count counts things in words.
func Count(n int, one, many string) string { return fmt.Sprintf("%d %s", n, Either(n, one, many)) }

// InFlag is About for a flag, whose text has no lines that a file's could be mistaken for.
func InFlag(flag string, err error) error {
	return amend(About(flag, err), func(e *Error) {
		if e.File == "" {
			e.Line, e.Column = 0, 0
		}
	})
}
