package smt

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"example.org/rmdp/internal/exact"
)

// Reply is an S-expression that a solver printed: an atom, or a list if Atom is empty.
type Reply struct {
	Atom string
	List []Reply
}

// ReadReply reads the next reply. It returns io.EOF only between replies.
func ReadReply(r *bufio.Reader) (Reply, error) {
	const maxDepth = 10_000
	var open []Reply
	for {
		var done Reply
		switch token, err := readToken(r); {
		case errors.Is(err, io.EOF) && len(open) > 0:
			return done, io.ErrUnexpectedEOF
		case err != nil:
			return done, err
		case token == "(" && len(open) < maxDepth:
			open = append(open, Reply{})
			continue
		case token == ")" && len(open) > 0:
			done, open = open[len(open)-1], open[:len(open)-1]
		case token == "(" || token == ")":
			return done, errors.New("the parentheses do not match")
		default:
			done.Atom = token
		}
		if len(open) == 0 {
			return done, nil
		}
		open[len(open)-1].List = append(open[len(open)-1].List, done)
	}
}

func readToken(r *bufio.Reader) (string, error) {
	var token []byte
	for quoted := false; ; {
		c, err := r.ReadByte()
		space := c == ' ' || c == '\n' || c == '\r' || c == '\t'
		switch {
		case errors.Is(err, io.EOF) && quoted:
			return "", io.ErrUnexpectedEOF
		case errors.Is(err, io.EOF) && len(token) > 0:
			return string(token), nil
		case err != nil:
			return "", err
		case quoted || !space && c != '(' && c != ')':
			token, quoted = append(token, c), quoted != (c == '"')
		case len(token) > 0:
			return string(token), r.UnreadByte()
		case !space:
			return string(c), nil
		}
	}
}

func (r Reply) String() string {
	if r.Atom != "" {
		return r.Atom
	}
	parts := make([]string, len(r.List))
	for i, item := range r.List {
		parts[i] = item.String()
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// Is reports whether the reply is a list that starts with the given atom.
func (r Reply) Is(head string) bool { return len(r.List) > 0 && r.List[0].Atom == head }

// Rational returns the reply's value, if it is a rational literal.
func (r Reply) Rational() (exact.Number, bool) {
	switch {
	case r.Is("-") && len(r.List) == 2:
		x, ok := r.List[1].Rational()
		return x.Neg(), ok
	case r.Is("/") && len(r.List) == 3:
		num, okNum := r.List[1].Rational()
		den, okDen := r.List[2].Rational()
		if !okNum || !okDen || den.IsZero() {
			return num, false
		}
		return num.Quo(den), true
	}
	x, err := exact.ParseUpTo(r.Atom, len(r.Atom))
	return x, err == nil
}
