package exact

import "math"

// About returns a decimal of so many digits, which is within a unit of its last
// from a finite float. It is several times faster than Near, which it is for more than 15 digits.
func About(f float64, digits int) Number {
	_, bits := math.Frexp(f)
	places := digits - 1 - int(math.Floor(float64(bits-1)*math.Log10(2)))
	if f == 0 || digits > 15 || places < 0 || places > 300 {
		return Near(f)
	}
	scaled := f * math.Pow10(places)
	if math.Abs(scaled) >= math.Pow10(digits) && places > 0 {
		places--
		scaled = f * math.Pow10(places)
	}
	return decimal(int64(math.Round(scaled)), -places)
}
