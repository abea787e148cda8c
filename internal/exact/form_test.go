package exact_test

import (
	"fmt"
	"testing"

	"example.org/rmdp/internal/exact"
)

func TestTinyAndHugeDecimalsCompareAsFractions(t *testing.T) {
	var all []exact.Number
	for _, mantissa := range []string{"1", "-1", "10", "25", "-250", "999999999999999999", "9223372036854775807"} {
		for _, exponent := range []int{-50, -41, -32, -31, -30, -2, 0, 19, 20, 38} {
			x, err := exact.Parse(fmt.Sprintf("%se%d", mantissa, exponent))
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, x)
		}
	}
	for _, x := range all {
		for _, y := range all {
			want := x.Rat().Cmp(y.Rat())
			if x.Cmp(y) != want || x.Identical(y) && (want != 0 || x.Hash() != y.Hash()) || !x.Identical(x) {
				t.Errorf("%s against %s: got %d, want %d", x.Text(), y.Text(), x.Cmp(y), want)
			}
		}
	}
}
