package fault

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// commandLine says who reads the messages of this process. It is not a
// parameter, because an error's Error method has none.
var commandLine atomic.Bool

// UseCommandLine makes [Reword] change nothing from now on. A program with the flags and commands of rmdp calls it first.
func UseCommandLine() { commandLine.Store(true) }

// Glossary gives for some flags and commands what a Go caller uses in their place.
type Glossary struct {
	words   map[string]string
	pattern func() *regexp.Regexp // a user's quoted text, or else a phrase (group 2), perhaps given as an example (group 1)
}

// NewGlossary is for a function whose flags mean something else than everywhere.
func NewGlossary(words map[string]string) Glossary {
	return Glossary{words, sync.OnceValue(func() *regexp.Regexp {
		phrases := slices.SortedFunc(maps.Keys(words), func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
		for i, phrase := range phrases {
			phrases[i] = regexp.QuoteMeta(phrase)
		}
		return regexp.MustCompile(`"(?:[^"\\]|\\.)*"|(as in )?(` + strings.Join(phrases, "|") + `)`)
	})}
}

// Apply returns a fault in the glossary's words.
func (g Glossary) Apply(err error) error {
	return amend(err, func(e *Error) { e.Cause, e.Remedy = g.reword(e.Cause), g.reword(e.Remedy) })
}

// Reword returns a message that was written for the command line as its reader
// needs it: for a Go caller, flags and commands become fields and functions.
// Text in double quotes is the user's, and stays as it is.
func Reword(message string) string { return inGo.reword(message) }

func (g Glossary) reword(message string) string {
	if commandLine.Load() {
		return message
	}
	var out strings.Builder
	copied := 0
	for _, at := range g.pattern().FindAllStringSubmatchIndex(message, -1) {
		from, to := at[4], at[5]
		if from < copied || !standsAlone(message, from, to) {
			continue
		}
		name := g.words[message[from:to]]
		out.WriteString(message[copied:from] + name)
		copied = to
		if value := example.FindStringSubmatch(message[to:]); value != nil && at[2] >= 0 && message[from] == '-' {
			copied += len(value[0])
			if strings.HasPrefix(name, "Flags.") {
				value[1] = `"` + value[1] + `"`
			}
			out.WriteString(": " + value[1])
		}
	}
	return out.String() + message[copied:]
}

// example is the value in "as in --discount 0.95".
var example = regexp.MustCompile(`^ ([\w./-]*\w)`)

// standsAlone reports whether message[from:to] is not part of a longer word or of a path.
func standsAlone(message string, from, to int) bool {
	return (from == 0 || strings.IndexByte(" (", message[from-1]) >= 0) &&
		(to == len(message) || strings.IndexByte(" ,;:)?", message[to]) >= 0 || message[to:] == "." || strings.HasPrefix(message[to:], ". "))
}
