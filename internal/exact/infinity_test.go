package exact_test

import (
	"cmp"
	"math"
	"testing"

	"example.org/rmdp/internal/exact"
)

func TestInfinitiesEncloseEveryNumber(t *testing.T) {
	huge := exact.Int(10).Pow(400)
	ascending := []exact.Number{exact.Inf(-1), huge.Neg(), exact.Int(-1), {}, exact.Frac(1, 3), huge, exact.Inf(1)}
	for i, x := range ascending {
		if x.IsInf() != (i == 0 || i == len(ascending)-1) {
			t.Errorf("entry %d: IsInf is %v", i, x.IsInf())
		}
		for j, y := range ascending {
			if x.Cmp(y) != cmp.Compare(i, j) || x.Neg().Cmp(y.Neg()) != cmp.Compare(j, i) || x.Neg().Neg().Cmp(y) != cmp.Compare(i, j) {
				t.Errorf("entries %d and %d are out of order", i, j)
			}
		}
	}
}

func TestInfinitiesArePrinted(t *testing.T) {
	for sign, want := range map[int]string{1: "inf", -1: "-inf"} {
		x := exact.Inf(sign)
		for _, got := range []string{x.String(), x.Text(), x.Decimal(), x.Brief(), x.Round(3, exact.Up).Text(), string(new(exact.Printer).Append(nil, x))} {
			if got != want {
				t.Errorf("%s is printed as %s", want, got)
			}
		}
		if !math.IsInf(x.Float64(), sign) {
			t.Errorf("%s is the float %v", want, x.Float64())
		}
	}
}
