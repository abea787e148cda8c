package tally

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
)

// names gives the states or the actions of a log their codes, in order of appearance.
type names struct {
	what  string
	codes map[string]int32
	small []int32 // by the value of a name that is a plain small number: its code + 1, which is quicker than the map
	texts []string
	fault error

	measured int  // how many look like measurements
	fine     bool // one of those has so many decimals that nobody would choose it as a name
	example  string
}

func newNames(what string) names { return names{what: what, codes: map[string]int32{}} }

// measurement matches a number with a fraction, or a list that has one, such as [0.03 -1.2].
var measurement = regexp.MustCompile(`^[-+−\d.,;eE\s()\[\]]*\.\d*[1-9][-+−\d.,;eE\s()\[\]]*$|^[-+−]?\d+,\d*[1-9]\d*$`)

var manyDecimals = regexp.MustCompile(`\.\d{3,}[1-9]`)

func (n *names) code(name string) int32 {
	value, plain := smallNumber(name)
	if !plain {
		return n.codeOfText(name)
	}
	if value >= len(n.small) {
		n.small = append(n.small, make([]int32, max(value+1, 2*len(n.small))-len(n.small))...)
	}
	if n.small[value] == 0 {
		n.texts = append(n.texts, strings.Clone(name))
		n.small[value] = int32(len(n.texts))
	}
	return n.small[value] - 1
}

// smallNumber reads up to six digits without a leading 0.
func smallNumber(name string) (value int, plain bool) {
	if name == "" || len(name) > 6 || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	for _, c := range []byte(name) {
		if c < '0' || c > '9' {
			return 0, false
		}
		value = 10*value + int(c-'0')
	}
	return value, true
}

func (n *names) codeOfText(name string) int32 {
	if code, known := n.codes[name]; known {
		return code
	}
	if !utf8.ValidString(name) {
		n.fault = fault.New("the "+n.what+" "+fault.Quote(name)+" is not UTF-8", "give it a name that is text")
	}
	// An accent may be saved as part of its letter or after it, and the name is the same.
	name = strings.Clone(name)
	composed := norm.NFC.String(name)
	code, known := n.codes[composed]
	if !known {
		code, n.texts = int32(len(n.texts)), append(n.texts, name)
		n.noteMeasurement(name)
	}
	n.codes[name], n.codes[composed] = code, code
	return code
}

func (n *names) noteMeasurement(name string) {
	for value := range strings.SplitSeq(name, Between) {
		if strings.ContainsAny(value, ".,") && measurement.MatchString(value) {
			n.fine = n.fine || manyDecimals.MatchString(value)
			n.example = cmp.Or(n.example, value)
			n.measured++
			return
		}
	}
}

// warnOfLookalikes names two that differ only in letter case, in the width of their letters, or in a final stop or zero.
func (t *Tally) warnOfLookalikes(all []string, whole bool) {
	if whole || t.Structure != nil {
		return
	}
	first := map[string]string{}
	for _, name := range all {
		folded := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".,")
		x, isNumber := number(name)
		if isNumber && strings.Contains(name, ".") {
			folded = x.Text()
		} else if len(name) < 2 { // a and A are often two states
			folded = name
		}
		if other, taken := first[folded]; taken {
			t.Warn("the names " + fault.Quote(other) + " and " + fault.Quote(name) + " look alike, but are kept apart; if they are one, spell it one way")
			return
		}
		first[folded] = name
	}
}

// Find finds a name as it is, with its accents composed or apart, or as the whole number that it spells.
func Find(names naming.Names, name string) (int32, bool) {
	spellings := []string{name, norm.NFC.String(name), norm.NFD.String(name), naming.PlainID(name)}
	for _, spelling := range slices.Compact(spellings) {
		if at, found := names.Find(spelling); found {
			return int32(at), true
		}
	}
	return 0, false
}
