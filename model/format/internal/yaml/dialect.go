package yaml

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// dialect is the punctuation in which YAML and JSON differ. Both have a line for each row.
type dialect struct {
	title      string
	comments   bool
	name       func(out []byte, name string) []byte
	longestKey int    // that needs no question mark before it
	quote      string // around words and numbers; a JSON number would pass through other programs' floats
	margin     string // before the entries of the model
	separator  string // between entries on different lines

	start, states, end string

	// A state with actions is openState, its fields and openActions each after stateField, the actions, and closeState.
	openState, stateField, openActions, closeState string
}

var (
	asYAML = dialect{
		title: "YAML", comments: true, name: appendYAMLName, longestKey: 1000,
		states: "states:\n", stateField: "\n    ", openActions: "actions:",
	}
	asJSON = dialect{
		title: "JSON", name: appendJSONName, longestKey: math.MaxInt, quote: `"`, margin: "  ", separator: ",",
		start: "{\n", states: "  \"states\": {\n", end: "  }\n}\n",
		openState: " {", openActions: `"actions": {`, closeState: "}}",
	}
)

// appendYAMLName quotes a name unless every YAML reader takes it for text. Go's escapes are all YAML's too.
func appendYAMLName(out []byte, name string) []byte {
	letter := func(r rune) bool { return r == '_' || 'a' <= r|0x20 && r|0x20 <= 'z' }
	odd := func(r rune) bool { return !letter(r) && (r < '0' || r > '9') && r != '.' && r != '-' }
	if name == "" || !letter(rune(name[0])) || strings.ContainsFunc(name, odd) ||
		len(name) <= 5 && slices.Contains([]string{"y", "n", "yes", "no", "on", "off", "true", "false", "null"}, strings.ToLower(name)) {
		return strconv.AppendQuote(out, name)
	}
	return append(out, name...)
}

func appendJSONName(out []byte, name string) []byte {
	out, _ = jsontext.AppendQuote(out, name) // a model's names are valid UTF-8
	return out
}
