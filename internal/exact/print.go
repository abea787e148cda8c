package exact

import (
	"bytes"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// String returns x as an integer or a fraction in lowest terms.
func (x Number) String() string { return string(x.Append(nil)) }

// Append appends x as String writes it.
func (x Number) Append(out []byte) []byte {
	if x.IsInf() {
		return append(out, map[int]string{-1: "-inf", 1: "inf"}[x.Sign()]...)
	}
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
func (x Number) Text() string { return string(x.AppendText(make([]byte, 0, 32))) }

// AppendText appends x as Text writes it.
func (x Number) AppendText(out []byte) []byte {
	if x.ref != nil {
		if text, finite := x.appendFinite(out); finite {
			return text
		}
		return append(out, x.Decimal()...)
	}
	var scratch [20]byte
	if x.den <= 0 {
		return appendDecimal(out, strconv.AppendInt(scratch[:0], x.num, 10), x.exponent())
	}
	if places := slices.Index(powersOfTen[:], x.den); places >= 0 {
		return appendDecimal(out, strconv.AppendInt(scratch[:0], x.num, 10), -places)
	}
	return x.Append(out)
}

// Decimal returns x exactly: as a decimal if it has a finite one, and else as a fraction.
func (x Number) Decimal() string {
	x = x.Reduce()
	if text, finite := x.appendFinite(nil); finite {
		return string(text)
	}
	return x.String()
}

// appendFinite appends x as a decimal, if its denominator as held is 2^a·5^b with a not far above b.
func (x Number) appendFinite(out []byte) (_ []byte, finite bool) {
	num, den := x.Parts()
	twos := int(den.TrailingZeroBits())
	fives := int(math.Round((float64(den.BitLen()-twos) - 0.5) / math.Log2(5)))
	odd := new(big.Int).Rsh(den, uint(twos))
	// One word of remainder rules out most denominators before the power is built.
	if x.IsInf() || twos > fives+64 || fives > 27 && new(big.Int).Rem(odd, IntPow(big.NewInt(5), 27)).Sign() != 0 || odd.Cmp(IntPow(big.NewInt(5), fives)) != 0 {
		return out, false
	}
	places := max(twos, fives)
	mantissa := IntPow(big.NewInt(5), places-fives)
	mantissa.Lsh(mantissa.Mul(mantissa, num), uint(places-twos))
	return appendDecimal(out, mantissa.Append(nil, 10), -places), true
}

// appendDecimal appends mantissa·10^exponent, with an exponent only where it saves many zeros.
func appendDecimal(out, mantissa []byte, exponent int) []byte {
	const zeros = "000000000000"
	if mantissa[0] == '-' {
		out, mantissa = append(out, '-'), mantissa[1:]
	}
	digits := bytes.TrimRight(mantissa, "0")
	if len(digits) == 0 {
		return append(out, '0')
	}
	exponent += len(mantissa) - len(digits)
	switch point := len(digits) + exponent; {
	case exponent > len(zeros) || point < -6:
		out = append(out, digits[0])
		if len(digits) > 1 {
			out = append(append(out, '.'), digits[1:]...)
		}
		return strconv.AppendInt(append(out, 'e'), int64(point-1), 10)
	case exponent >= 0:
		return append(append(out, digits...), zeros[:exponent]...)
	case point > 0:
		return append(append(append(out, digits[:point]...), '.'), digits[point:]...)
	default:
		return append(append(append(out, "0."...), zeros[:-point]...), digits...)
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

// Printer appends fractions as Append does, and converts a long denominator
// that comes again only once. The zero value is ready for use.
type Printer struct{ recent []printed }

type printed struct {
	den  *big.Int
	text []byte
}

// Append appends x in lowest terms.
func (p *Printer) Append(out []byte, x Number) []byte {
	const remembered = 8
	x = x.Reduce()
	if x.ref == nil || x.ref.den.BitLen() <= 64 {
		return x.Append(out)
	}
	i := slices.IndexFunc(p.recent, func(known printed) bool { return known.den.Cmp(&x.ref.den) == 0 })
	if i < 0 {
		p.recent = append(p.recent[:min(len(p.recent), remembered)], printed{&x.ref.den, x.ref.den.Append(nil, 10)})
		i = len(p.recent) - 1
	}
	return append(append(x.ref.num.Append(out, 10), '/'), p.recent[i].text...)
}

// Memo appends numbers as Append does, and remembers the text of short ones, which a model repeats. The zero value is ready for use.
type Memo [64]struct {
	num, den int64
	length   uint8 // 0 if the entry is free
	text     [15]byte
}

// Append appends x in lowest terms.
func (m *Memo) Append(out []byte, x Number) []byte {
	known := &m[x.Hash()>>26]
	if known.length > 0 && known.num == x.num && known.den == x.den && x.ref == nil {
		return append(out, known.text[:known.length]...)
	}
	start := len(out)
	out = x.Append(out)
	if x.ref == nil && len(out)-start <= len(known.text) {
		known.num, known.den, known.length = x.num, x.den, uint8(copy(known.text[:], out[start:]))
	}
	return out
}
