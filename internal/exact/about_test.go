package exact

import (
	"math"
	"testing"
)

func TestAboutKeepsItsDigits(t *testing.T) {
	for _, f := range []float64{0, 1, -1, 0.1, 2.0 / 3, 999.99999999, 1e-46 / 7, -3e200, 5e-324} {
		for _, digits := range []int{3, 12, 15, 17} {
			if got := About(f, digits).Float64(); math.Abs(got-f) > math.Abs(f)*(math.Pow10(1-digits)+0x1p-52) {
				t.Errorf("About(%v, %d) = %v", f, digits, got)
			}
		}
	}
	if got := About(2.0/3, 4).Text(); got != "0.6667" {
		t.Errorf("got %s", got)
	}
}
