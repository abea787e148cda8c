package syntax

import (
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	word                // a name or a keyword
	integer
	decimal
	quoted
	symbol
	illegal
)

type token struct {
	Span
	kind tokenKind
}

// minus is the sign that word processors put for a hyphen.
const minus = "−"

// is reports whether the token is the given keyword or symbol.
func (t token) is(text string) bool { return t.spelling() == text }

func (t token) spelling() string {
	if t.Text() == minus {
		return "-"
	}
	return t.Text()
}

// longSymbols are tried in order, before the symbols of one character.
var longSymbols = []string{"<=>", "=>", "->", "<=", ">=", "!=", "..", minus}

const shortSymbols = "!&|:;,()[]{}=<>+-*/^'?"

type scanner struct {
	source *Source
	at     int
}

// next returns the next token, and at the end of the text an empty one.
func (s *scanner) next() token {
	s.skipSpace()
	from := s.at
	kind := s.scan()
	return token{Span{s.source, int32(from), int32(s.at)}, kind}
}

func (s *scanner) rest() string { return s.source.Text[s.at:] }

// peek returns the byte so far ahead, or 0 past the end.
func (s *scanner) peek(ahead int) byte {
	if s.at+ahead < len(s.source.Text) {
		return s.source.Text[s.at+ahead]
	}
	return 0
}

func (s *scanner) skipWhile(belongs func(byte) bool) {
	for s.at < len(s.source.Text) && belongs(s.peek(0)) {
		s.at++
	}
}

func (s *scanner) skipSpace() {
	const noBreak = "\u00a0"
	for {
		s.skipWhile(isSpace)
		switch {
		case strings.HasPrefix(s.rest(), "//"):
			s.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' })
		case strings.HasPrefix(s.rest(), noBreak):
			s.at += len(noBreak)
		default:
			return
		}
	}
}

func (s *scanner) scan() tokenKind {
	switch c := s.peek(0); {
	case s.rest() == "":
		return endOfText
	case isLetter(c):
		s.skipWhile(func(c byte) bool { return isLetter(c) || isDigit(c) })
		return word
	case isDigit(c), c == '.' && isDigit(s.peek(1)):
		return s.scanNumber()
	case c == '"':
		return s.scanQuoted()
	}
	for _, long := range longSymbols {
		if strings.HasPrefix(s.rest(), long) {
			s.at += len(long)
			return symbol
		}
	}
	r, size := utf8.DecodeRuneInString(s.rest())
	s.at += size
	if strings.ContainsRune(shortSymbols, r) {
		return symbol
	}
	return illegal
}

// number = digit* [ "." digit+ ] [ ("e" | "E") [ "+" | "-" ] digit+ ]
func (s *scanner) scanNumber() tokenKind {
	kind := integer
	s.skipWhile(isDigit)
	if s.peek(0) == '.' && isDigit(s.peek(1)) {
		kind = decimal
		s.at++
		s.skipWhile(isDigit)
	}
	digits := 1
	if s.peek(1) == '+' || s.peek(1) == '-' {
		digits = 2
	}
	if (s.peek(0) == 'e' || s.peek(0) == 'E') && isDigit(s.peek(digits)) {
		kind = decimal
		s.at += digits
		s.skipWhile(isDigit)
	}
	return kind
}

func (s *scanner) scanQuoted() tokenKind {
	s.at++
	s.skipWhile(func(c byte) bool { return c != '"' && c != '\n' })
	if s.peek(0) != '"' {
		return illegal
	}
	s.at++
	return quoted
}

func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
