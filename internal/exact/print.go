package exact

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// String returns x as an integer or a fraction in lowest terms.
func (x Number) String() string { return string(x.Append(nil)) }

// Append appends x as String writes it.
func (x Number) Append(out []byte) []byte {
	x = x.Reduce()
	if x.ref != nil {
		out = x.ref.num.Append(out, 10)
		if x.ref.den.BitLen() > 1 {
			out = x.ref.den.Append(append(out, '/'), 10)
		}
		return out
	}
	out = strconv.AppendInt(out, x.num, 10)
	if x.den > 1 {
		out = strconv.AppendInt(append(out, '/'), x.den, 10)
	}
	return out
}

// Text returns x exactly, in the form that it most likely came in: a short
// fraction stays one, and any other number is a decimal if it has a finite one
// that is not much longer than its fraction.
func (x Number) Text() string {
	if x.ref == nil {
		if x.den <= 0 {
			return decimalText(strconv.FormatInt(x.num, 10), x.exponent())
		}
		if places := slices.Index(powersOfTen[:], x.den); places >= 0 {
			return decimalText(strconv.FormatInt(x.num, 10), -places)
		}
		return x.String()
	}
	x = x.Reduce()
	num, den := x.Parts()
	twos := int(den.TrailingZeroBits())
	fives := int(math.Round((float64(den.BitLen()-twos) - 0.5) / math.Log2(5)))
	if twos > fives+64 || den.Cmp(new(big.Int).Lsh(IntPow(big.NewInt(5), fives), uint(twos))) != 0 {
		return x.String()
	}
	places := max(twos, fives)
	mantissa := IntPow(big.NewInt(5), places-fives)
	mantissa.Lsh(mantissa.Mul(mantissa, num), uint(places-twos))
	return decimalText(mantissa.String(), -places)
}

// decimalText writes mantissa·10^exponent, with an exponent only where it saves many zeros.
func decimalText(mantissa string, exponent int) string {
	digits, negative := cutSign(mantissa)
	significant := strings.TrimRight(digits, "0")
	if significant == "" {
		return "0"
	}
	exponent += len(digits) - len(significant)
	sign := ""
	if negative {
		sign = "-"
	}
	switch point := len(significant) + exponent; {
	case exponent > 12 || point < -6:
		return sign + strings.TrimSuffix(significant[:1]+"."+significant[1:], ".") + "e" + strconv.Itoa(point-1)
	case exponent >= 0:
		return sign + significant + strings.Repeat("0", exponent)
	case point > 0:
		return sign + significant[:point] + "." + significant[point:]
	default:
		return sign + "0." + strings.Repeat("0", -point) + significant
	}
}

// Brief returns x for a message: exactly if that is short, and else as "about" a decimal.
func (x Number) Brief() string {
	if x.Bits() <= 1000 {
		if s := x.Text(); len(s) <= 60 {
			return s
		}
	}
	return "about " + x.Round(20, Nearest).Text()
}
