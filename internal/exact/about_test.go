package exact

import (
	"math"
	"testing"
)

func TestAboutKeepsItsDigits(t *testing.T) {
	for _, f := range []float64{0, 1, -1, 0.1, 2.0 / 3, 999.99999999, 1e-46 / 7, -3e200, 5e-324} {
		for _, digits := range []int{3, 12, 15, 17} {
			if got := About(f, digits, 400).Float64(); math.Abs(got-f) > math.Abs(f)*(math.Pow10(1-digits)+0x1p-52) {
				t.Errorf("About(%v, %d) = %v", f, digits, got)
			}
		}
	}
	if got := About(2.0/3, 4, 9).Text() + " " + About(2e-7/3, 4, 9).Float(53).Text('g', 9); got != "0.6667 6.7e-08" {
		t.Errorf("got %s", got)
	}
}
