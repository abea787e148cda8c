package tree

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.org/rmdp/internal/fault"
)

// The classes of a byte.
const (
	endsBlock = 1 << iota // may end a word of a plain scalar outside brackets
	endsFlow              // may end one inside brackets
	indicator             // may not start a plain scalar, or not always
	inAnchor
	inTag
	inWord // of a plain name or number
)

var classes = func() (table [256]uint8) {
	const alphanumeric = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	for class, members := range map[uint8]string{
		endsBlock: "\x00 \t\n:", endsFlow: "\x00 \t\n:,?[]{}", indicator: "\x00 \t\n-?:,[]{}#&*!|>'\"%@`.",
		inAnchor: alphanumeric + "_-", inTag: alphanumeric + "_-./:", inWord: alphanumeric + "+-./_",
	} {
		for _, c := range []byte(members) {
			table[c] |= class
		}
	}
	return table
}()

// span moves past the bytes of a class, and returns them.
func (p *parser) span(class uint8) string {
	start := p.pos
	for classes[p.peek()]&class != 0 {
		p.pos++
	}
	return p.text[start:p.pos]
}

// checkCharacters refuses those that YAML forbids, and stops at those that only the library follows.
func checkCharacters(text string) (stopped *stop, err error) {
	for i := 0; i < len(text); i++ {
		if c := text[i]; c-' ' < 0x7f-' ' || c == '\n' || c == '\t' {
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		switch {
		case r == '\r' || r == 0x85 || r == 0x2028 || r == 0x2029 || r == 0xfeff:
			if stopped == nil {
				stopped = &stop{i, lineAt(text, i), fmt.Sprintf("the invisible character %U", r)}
			}
		case r < 0xa0 || r == 0xfffe || r == 0xffff || size == 1:
			return nil, fault.At(lineAt(text, i), fault.New(fmt.Sprintf("this is not valid YAML: it has the control character %U", r),
				fmt.Sprintf(`remove it, or write it as \u%04x in a name in double quotes`, r)))
		}
		i += size - 1
	}
	return stopped, nil
}

func lineAt(text string, at int) int { return 1 + strings.Count(text[:at], "\n") }

// scalar reads a scalar or an alias.
func (p *parser) scalar(l layout) {
	switch c := p.peek(); {
	case classes[c]&indicator == 0:
		p.plain(l)
	case c == '"' || c == '\'':
		p.quoted(c)
	case c == '*':
		p.alias()
	case p.column() == 0 && p.markerAt(p.pos):
		p.fail(malformed)
	case c == '.', !p.blankAt(p.pos+1) && (c == '-' || l.style == block && (c == '?' || c == ':')):
		p.plain(l)
	case c == '|' || c == '>':
		p.fail("a block scalar (| or >)")
	case c == '&' || c == '!':
		p.fail("an anchor or tag on a key")
	default:
		p.fail(malformed)
	}
}

// word returns the end of the part of a plain scalar that starts at i and has no space.
func (p *parser) word(i int, ends uint8) int {
	for text := p.text; i < len(text); i++ {
		if c := text[i]; classes[c]&ends != 0 && (c != ':' || p.blankAt(i+1)) {
			break
		}
	}
	return i
}

func (p *parser) plain(l layout) {
	line, start, ends := p.line, p.pos, uint8(endsBlock)
	if l.style == flow {
		ends = endsFlow
	}
	folds := false
	p.pos = p.word(start, ends)
	for p.blankAt(p.pos) {
		next, breaks, lineStart := p.gap(l)
		column := next - lineStart
		if p.at(next) == '#' || breaks > 0 && (l.style == block && column <= l.indent || column == 0 && p.markerAt(next)) {
			break
		}
		end := p.word(next, ends)
		if end == next {
			break
		}
		p.pos, p.lineStart = end, lineStart
		p.line += breaks
		folds = folds || breaks > 0
	}
	switch text := p.text[start:p.pos]; {
	case folds:
		p.push(Scalar, line, p.unfold(text, 0), nil)
	case text == "<<":
		p.push(Merge, line, text, nil)
	default:
		p.push(Scalar, line, text, nil)
	}
}

// gap looks past the white space at hand. It stops at a tab that might count as indentation.
func (p *parser) gap(l layout) (next int, breaks int32, lineStart int) {
	for next, lineStart = p.pos, p.lineStart; ; next++ {
		switch c := p.at(next); {
		case c == '\n':
			breaks, lineStart = breaks+1, next+1
		case c != ' ' && (c != '\t' || breaks > 0 && l.indent >= 0):
			return next, breaks, lineStart
		}
	}
}

func (p *parser) quoted(quote byte) {
	text, verbatim, line, lineStart := p.text, true, p.line, p.lineStart
	for i := p.pos + 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\'' && quote == c && p.at(i+1) == c, c == '\\' && quote == '"' && p.at(i+1) != '\n':
			verbatim = false
			i++
		case c == quote:
			text = text[p.pos+1 : i]
			if !verbatim {
				text = p.unfold(text, quote)
			}
			p.push(Scalar, p.line, text, nil)
			if p.err == nil {
				p.pos, p.line, p.lineStart = i+1, line, lineStart
			}
			return
		case c == '\n':
			verbatim, line, lineStart = false, line+1, i+1
			if p.markerAt(lineStart) {
				i = len(text)
			}
		}
	}
	p.fail(malformed)
}

// unfold returns the meaning of a scalar's text, which stood in the given quotes, or with 0 in none.
func (p *parser) unfold(raw string, quote byte) string {
	if !p.claim(3 * len(raw)) {
		return ""
	}
	out := make([]byte, 0, len(raw))
	for raw != "" {
		c, used := raw[0], 1
		switch {
		case c <= ' ' || quote == '"' && strings.HasPrefix(raw, "\\\n"):
			used = len(raw) - len(strings.TrimLeft(raw[1:], " \t\n"))
			out = appendGap(out, raw[:used])
		case c == '\\' && quote == '"':
			var r rune
			r, used = escape(raw)
			if used == 0 {
				p.fail(malformed)
				return ""
			}
			out = utf8.AppendRune(out, r)
		case c == '\'' && quote == c:
			out, used = append(out, c), 2
		default:
			out = append(out, c)
		}
		raw = raw[used:]
	}
	return string(out)
}

// appendGap appends what white space within a scalar stands for. It may start with a backslash that joins two lines.
func appendGap(out []byte, gap string) []byte {
	breaks := strings.Count(gap, "\n")
	switch {
	case breaks == 0:
		return append(out, gap...)
	case breaks == 1 && gap[0] != '\\':
		return append(out, ' ')
	}
	return append(out, strings.Repeat("\n", breaks-1)...)
}

// escape reads the escape that starts raw. It uses no bytes of an invalid one.
func escape(raw string) (r rune, used int) {
	const letters, meanings = "0abt\tnvfre \"'\\/N_LP", "\x00\a\b\t\t\n\v\f\r\x1b \"'\\/\u0085\u00a0\u2028\u2029"
	if i := strings.IndexByte(letters, raw[1]); i >= 0 {
		return []rune(meanings)[i], 2
	}
	r, _, rest, err := strconv.UnquoteChar(raw, '"')
	if err != nil || strings.IndexByte("xuU", raw[1]) < 0 { // YAML has no octal escapes
		return 0, 0
	}
	return r, len(raw) - len(rest)
}
