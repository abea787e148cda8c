package fault

import "strings"

// Unknown is the fault of a word that is not among the known ones. It suggests
// the nearest of them, or lists them.
func Unknown(what, word string, known []string) error {
	cause := "unknown " + what + " " + Quote(word)
	if near, ok := Nearest(word, known); ok {
		return New(cause, "did you mean "+Quote(near)+"?")
	}
	if len(known) == 0 {
		return New(cause, "there are none to choose from")
	}
	return New(cause, "use one of "+List(known))
}

// Nearest returns the known word that word is most likely a misspelling of.
func Nearest(word string, known []string) (string, bool) {
	const longest = 64 // keeps the search linear in the size of the input
	word = strings.ToLower(word)
	best, least := "", min(2, len(word)/3)+1
	for _, candidate := range known {
		if gap := len(candidate) - len(word); max(gap, -gap) < least && len(word) <= longest {
			if d := distance(word, strings.ToLower(candidate)); d < least {
				best, least = candidate, d
			}
		}
	}
	return best, best != ""
}

// distance counts the insertions, deletions, substitutions and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, old, now := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range now {
		now[j] = j
	}
	for i := range len(a) {
		older, old, now = old, now, older
		now[0] = i + 1
		for j := range len(b) {
			now[j+1] = min(old[j], old[j+1], now[j]) + 1
			if a[i] == b[j] {
				now[j+1] = old[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				now[j+1] = min(now[j+1], older[j-1]+1)
			}
		}
	}
	return now[len(b)]
}
