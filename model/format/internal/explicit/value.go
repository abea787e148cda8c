package explicit

import (
	"cmp"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// Value is what a transition carries: a number, which is its own upper end, or an interval.
type Value struct {
	Lo, Hi   exact.Number
	Interval bool
}

// AppendTo appends a transition with the value.
func (v *Value) AppendTo(edges *flat.Edges, to int32) {
	if v.Interval {
		edges.Interval(to, v.Lo, v.Hi)
	} else {
		edges.Edge(to, v.Lo)
	}
}

// ScanIndex reads the digits at s[i:], and returns their end. It returns the end
// 0 unless they are a number below the limit that something follows.
func ScanIndex(s string, i, limit int) (n int32, end int) {
	for end = i; end < len(s) && s[end]-'0' <= 9; end++ {
		n = n*10 + int32(s[end]-'0')
	}
	if end == i || end-i > 9 || end == len(s) || int(n) >= limit {
		return 0, 0
	}
	return n, end
}

// Scan reads a short number or a closed interval of such at s[i:], and returns its end.
// It returns 0 for any other form, and unless something follows.
func (v *Value) Scan(s string, i int) (end int) {
	rest, interval := strings.CutPrefix(s[i:], "[")
	lo, length := exact.Scan(rest)
	v.Lo, v.Hi, v.Interval = lo, lo, interval
	rest, complete := rest[length:], !interval
	if interval && length > 0 && strings.HasPrefix(rest, ",") {
		rest = strings.TrimPrefix(rest[1:], " ")
		v.Hi, length = exact.Scan(rest)
		rest, complete = strings.CutPrefix(rest[length:], "]")
	}
	if length == 0 || !complete || rest == "" {
		return 0
	}
	return len(s) - len(rest)
}

// Parse reads a value in any form. An open end is read as closed, which leaves a model's value the same.
func (v *Value) Parse(what, text string) (err error) {
	v.Interval = len(text) >= 2 && (text[0] == '[' || text[0] == '(') && (text[len(text)-1] == ']' || text[len(text)-1] == ')')
	if !v.Interval {
		v.Lo, err = fault.Number(what, text)
		v.Hi = v.Lo
		return err
	}
	left, right, two := strings.Cut(text[1:len(text)-1], ",")
	if !two {
		right = left
	}
	var errHi error
	v.Lo, err = fault.Number(what, strings.TrimSpace(left))
	v.Hi, errHi = fault.Number(what, strings.TrimSpace(right))
	return cmp.Or(err, errHi)
}

// CheckProbability refuses a value that cannot be a transition's.
func (v *Value) CheckProbability() error {
	if v.Interval {
		return flat.CheckInterval(v.Lo, v.Hi)
	}
	return flat.CheckProbability(v.Lo)
}

// ParseReward reads a reward, which may be an interval of no width.
func ParseReward(text string) (exact.Number, error) {
	var v Value
	err := v.Parse("the reward", text)
	if err == nil && v.Interval && !v.Lo.Equal(v.Hi) {
		err = fault.New("the reward "+fault.Quote(text)+" is an interval", "only probabilities may be uncertain: give one number")
	}
	return v.Lo, err
}
