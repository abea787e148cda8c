package exact

import "testing"

func TestOutwardKeepsTheSideOfAThreshold(t *testing.T) {
	number := func(text string) Number {
		x, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	near := Span{number("0.25000000001"), number("0.26000000001")}
	for _, c := range []struct {
		span  Span
		holds func(Number) bool
		want  string
	}{
		{near, Frac(1, 4).AtMost, "0.25 0.260001"},
		{near, Frac(1, 4).Less, "0.25000000001 0.260001"},
		{Span{Frac(1, 3), Frac(2, 6)}, One.Less, "1/3 1/3"},
		{Span{Frac(1, 3), Inf(1)}, One.Less, "0.333333 inf"},
		{Span{Inf(-1), Inf(-1)}, One.Less, "-inf -inf"},
	} {
		lower, upper := SpanOf(c.span.Rats()).Outward(c.holds)
		if got := lower + " " + upper; got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
