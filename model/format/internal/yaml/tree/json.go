package tree

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/fault"
)

// JSON is read apart from YAML, which refuses some of it, such as escaped
// surrogate pairs and long keys, and folds some line breaks that its strings may
// hold. As in YAML, a collection may end in a comma and a value may be a bare
// word, such as Python's Infinity.

var errComment = fault.New("JSON has no // or /* comments", "remove the comment")

func isComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*")
}

func startsLikeJSON(text string) bool {
	text = strings.TrimLeft(text, " \t\r\n")
	return strings.HasPrefix(text, "{") || isComment(text)
}

var inJSON = layout{json, -1}

func (p *parser) jsonRoot() {
	p.flowNode(inJSON, root)
	p.skip(inJSON)
	if p.pos < len(p.text) {
		p.fail(malformed)
	}
}

func (p *parser) jsonWord() {
	start := p.pos
	word := p.span(inWord)
	comment := strings.Index(word, "//")
	if comment >= 0 || word == "" || word[0] == '/' || word == "-" || p.markerAt(start) {
		p.pos = start + max(comment, 0)
		p.fail(malformed)
	}
	p.push(Scalar, p.line, word, nil)
}

func (p *parser) jsonString() {
	text, start, escaped := p.text, p.pos, false
	for i := start + 1; i < len(text) && text[i] >= ' ' && text[start] == '"'; i++ {
		switch c := text[i]; {
		case c == '\\':
			escaped = true
			i++
		case c != '"':
		case escaped:
			p.unquote(i + 1)
			return
		default:
			p.pos = i + 1
			p.push(Scalar, p.line, text[start+1:i], nil)
			return
		}
	}
	p.fail(malformed)
}

// unquote reads a string with escapes that ends at end.
func (p *parser) unquote(end int) {
	if !p.claim(3 * (end - p.pos)) {
		return
	}
	plain, err := jsontext.AppendUnquote(nil, p.text[p.pos:end])
	if err != nil {
		p.fail(malformed)
		return
	}
	p.pos = end
	p.push(Scalar, p.line, string(plain), nil)
}
