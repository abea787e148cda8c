package exact

import "math"

// About rounds a finite float to so many significant digits, or to so many decimal places if that is coarser.
// It may miss by a unit of the last place, and is several times faster than Near, which it is for more than 15 digits.
func About(f float64, digits, places int) Number {
	_, bits := math.Frexp(f)
	lead := 1 + int(math.Floor(float64(bits-1)*math.Log10(2))) // the digits before the point, or one fewer
	if lead < 300 && math.Abs(f) >= math.Pow10(lead) {
		lead++
	}
	places = min(places, digits-lead)
	if f == 0 || lead+places > 15 || places < 0 || places > 300 {
		return Near(f)
	}
	return decimal(int64(math.Round(f*math.Pow10(places))), -places)
}
