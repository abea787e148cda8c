package smt

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
)

// Sort is the type of a term.
type Sort string

// The sorts.
const (
	Real Sort = "Real"
	Bool Sort = "Bool"
)

// Script prints commands as they come, so that a large formula is never held
// whole. It is the only place where SMT-LIB is written. It keeps the first error.
type Script struct {
	out *bufio.Writer
	err func() error
}

// NewScript starts a script that ends early with its context.
func NewScript(ctx context.Context, w io.Writer) *Script {
	return &Script{out: bufio.NewWriterSize(w, 1<<16), err: ctx.Err}
}

// Err returns the first error, so that a long loop can stop.
func (s *Script) Err() error {
	if _, err := s.out.Write(nil); err != nil {
		return err
	}
	return s.err()
}

// Flush writes what is buffered.
func (s *Script) Flush() error {
	if err := s.Err(); err != nil {
		return err
	}
	return s.out.Flush()
}

func (s *Script) put(parts ...string) {
	for _, part := range parts {
		_, _ = s.out.WriteString(part) // the writer keeps the error
	}
}

// Comment writes one line of comment. Whatever is not printable ASCII is escaped, so no text can end the line.
func (s *Script) Comment(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	s.put(";")
	if line != "" {
		s.put(" ")
	}
	for _, r := range line {
		if r >= ' ' && r <= '~' {
			s.put(string(r))
		} else {
			s.put(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	s.put("\n")
}

// Section starts a group of commands with a blank line and a comment.
func (s *Script) Section(format string, args ...any) {
	s.put("\n")
	s.Comment(format, args...)
}

// Command writes a command such as check-sat or maximize.
func (s *Script) Command(name string, args ...Term) {
	s.list(name, args)
	s.put("\n")
}

// Start opens a script in a logic.
func (s *Script) Start(logic string, wantValues bool) {
	s.Command("set-info", Symbol(":smt-lib-version"), Symbol("2.6"))
	if wantValues {
		s.Option("produce-models", "true")
	}
	s.Command("set-logic", Symbol(logic))
}

// Option sets an option.
func (s *Script) Option(name, value string) { s.Command("set-option", Symbol(":"+name), Symbol(value)) }

// Declare introduces an unknown real.
func (s *Script) Declare(name string) Term {
	s.Command("declare-const", Symbol(name), Symbol(string(Real)))
	return Symbol(name)
}

// Define names a term, or a function of real parameters.
func (s *Script) Define(name string, sort Sort, body Term, parameters ...string) Term {
	declared := Each(len(parameters), func(i int) Term { return Apply(parameters[i], Symbol(string(Real))) })
	s.Command("define-fun", Symbol(name), list(declared...), Symbol(string(sort)), body)
	return Symbol(name)
}

// DefineExtremes defines the functions larger and smaller of two reals.
func (s *Script) DefineExtremes() {
	a, b := Symbol("a"), Symbol("b")
	s.Define("larger", Real, If(Less(a, b), b, a), "a", "b")
	s.Define("smaller", Real, If(Less(a, b), a, b), "a", "b")
}

// Assert writes each condition as an assertion.
func (s *Script) Assert(conditions ...Term) {
	for _, condition := range conditions {
		s.Command("assert", condition)
	}
}

// GetValues asks for the values of some terms.
func (s *Script) GetValues(terms []Term) { s.Command("get-value", list(terms...)) }

func (s *Script) list(head string, items []Term) {
	s.put("(", head)
	for i, t := range items {
		if i > 0 || head != "" {
			s.put(" ")
		}
		switch {
		case t.args != nil:
			s.list(t.head, t.args)
		case t.head != "":
			s.put(t.head)
		default:
			s.number(t.value)
		}
	}
	s.put(")")
}

func (s *Script) number(x exact.Number) {
	text := x.Abs().String()
	if num, den, isFraction := strings.Cut(text, "/"); isFraction {
		text = "(/ " + num + " " + den + ")"
	}
	if x.Sign() < 0 {
		text = "(- " + text + ")"
	}
	s.put(text)
}
