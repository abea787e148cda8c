package exact

import (
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// MaxDigits is the most digits that an integer, a decimal with its exponent
// written out, or one side of a fraction may have in an input.
const MaxDigits = 1_000_000

// The ways in which text can fail to be a number.
var (
	ErrSyntax          = errors.New("is not a number")
	ErrZeroDenominator = errors.New("has a denominator of 0")
	ErrTooLong         = errors.New("is past the limit of 10^6 digits")
)

// Parse reads an integer, a decimal with an optional exponent, or a fraction of
// two integers. Digits are always decimal, and U+2212 is a minus sign.
func Parse(s string) (Number, error) { return ParseUpTo(s, MaxDigits) }

// ParseUpTo is Parse with another limit on the digits.
func ParseUpTo(s string, limit int) (Number, error) {
	if x, used := Scan(s); used == len(s) && used > 0 {
		return x, nil
	}
	s, negative := cutSign(strings.ReplaceAll(s, "−", "-"))
	parse := parseDecimal
	if strings.Contains(s, "/") {
		parse = parseFraction
	}
	x, err := parse(s, limit)
	if negative {
		x = x.Neg()
	}
	return x, err
}

// Scan reads the longest prefix of s that is a short number in a form that
// programs print, such as -12, 0.25, 2/3 or 2.500000000000000000e-01, and returns
// its length. It reads a number as Parse does but leaves every rarer form to
// Parse, by returning 0.
func Scan(s string) (x Number, used int) {
	start := 0
	if len(s) > 0 && s[0] == '-' {
		start = 1
	}
	num, i := scanDigits(s, start, 0)
	digits, places := i-start, 0
	if digits == 0 || digits > 18 {
		return Number{}, 0
	}
	if i < len(s) && s[i] == '/' {
		den, end := scanDigits(s, i+1, 0)
		if den == 0 || end-i > 19 {
			return Number{}, 0
		}
		return Number{num: num * int64(1-2*start), den: den}, end
	}
	if i < len(s) && s[i] == '.' {
		first := i + 1
		if num == 0 {
			for digits = 0; first < len(s) && s[first] == '0'; {
				first++
			}
		}
		mantissa, end := scanDigits(s, first, num)
		digits += end - first
		if digits > 19 || end-i > 40 {
			return Number{}, 0
		}
		num, places, i = mantissa, end-i-1, end
	}
	if digits < 19 && (i == len(s) || s[i]|0x20 != 'e') {
		return decimal(num*int64(1-2*start), -places), i
	}
	exponent, end := scanExponent(s, i)
	if end == 0 {
		return Number{}, 0
	}
	return longDecimal(uint64(num), exponent-places, start == 1), end
}

// scanExponent reads the exponent at s[i:], if there is one. It returns the end 0 for one that is malformed or large.
func scanExponent(s string, i int) (exponent, end int) {
	if i == len(s) || s[i]|0x20 != 'e' {
		return 0, i
	}
	rest, negative := cutSign(s[i+1:])
	n, digits := scanDigits(rest, 0, 0)
	if digits == 0 || digits > 3 || n > 60 {
		return 0, 0
	}
	if negative {
		n = -n
	}
	return int(n), len(s) - len(rest) + digits
}

// longDecimal returns ±mantissa·10^exponent, without the zeros that end the mantissa.
func longDecimal(mantissa uint64, exponent int, negative bool) Number {
	if mantissa == 0 {
		return Number{}
	}
	for ; mantissa%1e6 == 0; exponent += 6 {
		mantissa /= 1e6
	}
	for ; mantissa%10 == 0; exponent++ {
		mantissa /= 10
	}
	x := decimal(int64(mantissa), exponent)
	if mantissa > math.MaxInt64 {
		x = FromInt(new(big.Int).SetUint64(mantissa)).Mul(decimal(1, exponent))
	}
	if negative {
		return x.Neg()
	}
	return x
}

// scanDigits appends the digits at s[i:] to n. The result is right modulo 2^64, so as a uint64 up to 19 digits.
func scanDigits(s string, i int, n int64) (int64, int) {
	for ; i+8 <= len(s); i += 8 {
		word := binary.LittleEndian.Uint64([]byte(s[i:i+8])) ^ 0x3030303030303030
		// A byte is now at most 9 exactly if it was a digit.
		others := (word | (word + 0x7676767676767676)) & 0x8080808080808080
		if others != 0 {
			count := bits.TrailingZeros64(others) / 8
			return n*powersOfTen[count] + eightDigits(word<<(64-8*count)), i + count
		}
		n = n*1e8 + eightDigits(word)
	}
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		n = n*10 + int64(s[i]-'0')
	}
	return n, i
}

// eightDigits joins eight digit values, the first in the lowest byte, in pairs, fours and eights.
func eightDigits(word uint64) int64 {
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return int64((word*10000 + word>>32) & 0xffffffff)
}

func cutSign(s string) (rest string, negative bool) {
	if strings.HasPrefix(s, "-") {
		return s[1:], true
	}
	return strings.TrimPrefix(s, "+"), false
}

func allDigits(s string) bool { return s != "" && strings.TrimLeft(s, "0123456789") == "" }

func parseFraction(s string, limit int) (Number, error) {
	num, den, _ := strings.Cut(s, "/")
	switch {
	case !allDigits(num) || !allDigits(den):
		return Number{}, ErrSyntax
	case len(num) > limit || len(den) > limit:
		return Number{}, ErrTooLong
	case strings.Trim(den, "0") == "":
		return Number{}, ErrZeroDenominator
	}
	return FromParts(parseInteger(num), parseInteger(den)), nil
}

func parseDecimal(s string, limit int) (Number, error) {
	exponent := 0
	if e := strings.IndexAny(s, "eE"); e >= 0 {
		if digits, _ := cutSign(s[e+1:]); !allDigits(digits) {
			return Number{}, ErrSyntax
		}
		n, err := strconv.ParseInt(s[e+1:], 10, 30)
		if err != nil {
			return Number{}, ErrTooLong
		}
		s, exponent = s[:e], int(n)
	}
	whole, part, _ := strings.Cut(s, ".")
	digits := whole + part
	if !allDigits(digits) {
		return Number{}, ErrSyntax
	}
	digits, exponent = strings.TrimLeft(digits, "0"), exponent-len(part)
	if max(len(digits)+max(exponent, 0), -exponent) > limit {
		return Number{}, ErrTooLong
	}
	significant := strings.TrimRight(digits, "0")
	exponent += len(digits) - len(significant)
	if significant == "" {
		return Number{}, nil
	}
	if len(significant) <= 18 {
		mantissa, _ := scanDigits(significant, 0, 0)
		return decimal(mantissa, exponent), nil
	}
	return FromInt(parseInteger(significant)).Mul(decimal(1, exponent)), nil
}

// parseInteger reads digits by halves, because big.Int's own reader takes quadratic time.
func parseInteger(digits string) *big.Int {
	powers := map[int]*big.Int{}
	var read func(digits string) *big.Int
	read = func(digits string) *big.Int {
		if len(digits) <= 2000 {
			n, _ := new(big.Int).SetString(digits, 10)
			return n
		}
		low := len(digits) / 2
		if powers[low] == nil {
			powers[low] = tenTo(low)
		}
		n := read(digits[:len(digits)-low])
		return n.Add(n.Mul(n, powers[low]), read(digits[len(digits)-low:]))
	}
	return read(digits)
}
