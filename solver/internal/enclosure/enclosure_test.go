package enclosure_test

import (
	"strings"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
)

func number(text string) exact.Number {
	if strings.HasSuffix(text, "inf") {
		return exact.Inf(-strings.Count(text, "-"))
	}
	return exact.FromRat(sample.Rat(text))
}

// between returns the bounds on the one state of a cost model with the threshold 1.
func between(t *testing.T, lower, upper string) *enclosure.Enclosure {
	m := flat.Of(sample.YAML(t, "{discount: 0, threshold: 1, states: {a: {cost: 1, next: {a: 1}}}}"))
	return &enclosure.Enclosure{M: m, Lower: []exact.Number{number(lower)}, Upper: []exact.Number{number(upper)}}
}

func TestAnswerOfEachRelation(t *testing.T) {
	for bounds, want := range map[[2]string]string{ // for >=, >, <= and <
		{"1", "1"}:       "yes no yes no",
		{"1", "2"}:       "yes unknown unknown no",
		{"0", "1"}:       "unknown no yes unknown",
		{"2", "inf"}:     "yes yes no no",
		{"-inf", "-inf"}: "no no yes yes",
		{"-inf", "inf"}:  "unknown unknown unknown unknown",
	} {
		e := between(t, bounds[0], bounds[1])
		var got []string
		for relation := range flat.Relation(4) {
			e.M.Relation = relation
			got = append(got, e.Answer())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%v: got %v, want %s", bounds, got, want)
		}
	}
}

func TestWidths(t *testing.T) {
	for _, c := range []struct {
		lower, upper             string
		absolute, relative, zero bool
	}{
		{"1000", "1001", true, true, false},
		{"-1001", "-1000", true, true, false},
		{"1000", "1001.000000000000000000001", false, false, false},
		{"1e-400", "1.001e-400", true, true, false},
		{"1e-400", "2e-400", true, false, false},
		{"0", "1e-400", true, false, true},
		{"0", "0", true, true, false},
		{"inf", "inf", true, true, false},
		{"1", "inf", false, false, false},
		{"1", "1e400", false, false, false},
	} {
		e := between(t, c.lower, c.upper)
		absolute := enclosure.Width{Epsilon: number("1e-3")}
		relative := enclosure.Width{Epsilon: absolute.Epsilon, Relative: []int32{0}}
		if _, zero := relative.Tie(e); absolute.Settled(e) != c.absolute || relative.Settled(e) != c.relative || zero != c.zero {
			t.Errorf("%+v: got %v, %v and %v", c, absolute.Settled(e), relative.Settled(e), zero)
		}
	}
}

func TestRoundedProbabilitiesSumToOne(t *testing.T) {
	choice := enclosure.Randomised([]flat.Draw{{Row: 3, P: number("1/7")}, {Row: 4, P: number("4/7")}, {Row: 6, P: number("2/7")}})
	want := enclosure.Randomised([]flat.Draw{{Row: 3, P: number("0.14")}, {Row: 4, P: number("0.58")}, {Row: 6, P: number("0.28")}})
	if got := choice.Rounded(2); got.Row != 4 || !got.Equal(want) || got.Equal(choice) {
		t.Errorf("got %v", got)
	}
}
