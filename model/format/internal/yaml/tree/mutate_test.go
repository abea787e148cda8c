package tree

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

var (
	rounds = flag.Int("rounds", 10_000, "how many edited texts to compare with the libraries")
	seed   = flag.Uint64("seed", 1, "the seed of the edits")
)

// pieces are what matters to YAML. Edits by them reach its corners far sooner than edits by bytes.
var pieces = []string{
	" ", " ", "  ", "\n", "\n", "\n ", "\n  ", "\n   ", "\n    ", "\n\n", "\t", ":", ": ", ":\n", ",", ", ", "-", "- ", "?", "? ", "#", " #", "{", "}", "[", "]", "{}", "[]",
	"'", "''", `"`, `""`, `\`, `\/`, `\x4`, "\\\n", "&a ", "&a\n", "*a", "*a ", "&id001 ", "*id001", "!!str ", "!!merge ", "!!python/tuple ", "!x ", "! ", "<<", "<<: ", "|", ">", "%", "@",
	"---", "\n---\n", "\n--- ", "...", "\n...\n", "a", "a: 1", "a b", "1", ".", "é", "\u00a0", "\u0085", "states", "states:", "\n  z: ", "\n  ? ", "\n  : ", "//",
}

func edited(random *rand.Rand, text string) string {
	for range 1 + random.IntN(3) {
		from := random.IntN(len(text) + 1)
		to, piece := min(len(text), from+random.IntN(2)*random.IntN(6)), pieces[random.IntN(len(pieces))]
		switch random.IntN(12) {
		case 0, 1:
			piece = ""
		case 2:
			start := random.IntN(len(text) + 1)
			piece = text[start:min(len(text), start+random.IntN(30))]
		case 3:
			to = len(text)
		}
		text = text[:from] + piece + text[to:]
	}
	return text
}

func TestEditedTextsMeanWhatTheLibrariesSay(t *testing.T) {
	random, valid := rand.New(rand.NewPCG(*seed, 0)), 0
	pool := slices.Concat(written, unusual, others, writtenJSON, []string{"states:\n  a: 1\n  b: 2\n  c: 3\n  d: 4\n", "{states: {a: 1, b: 2, c: 3, d: 4}}"})
	for i, text := range pool {
		pool[i] = strings.ReplaceAll(text, strings.Repeat("long ", 299), "")
	}
	fixed := len(pool)
	for range *rounds {
		text := edited(random, pool[random.IntN(len(pool))])
		if !utf8.ValidString(text) {
			continue
		}
		if startsLikeJSON(text) {
			agreeAsJSON(t, text)
		}
		if !agree(t, text) {
			continue
		}
		if valid++; len(pool) < 2*fixed {
			pool = append(pool, text)
		} else if strings.Contains(text, "states") {
			pool[fixed+random.IntN(fixed)] = text
		}
	}
	if valid < *rounds/10 {
		t.Errorf("only %d of %d texts are valid", valid, *rounds)
	}
}
