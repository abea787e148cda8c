package certificate

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Number is an exact rational, written in JSON as a string such as "2/3" or "0.25". The zero value is 0.
// A bound on a total payoff may also be "inf" or "-inf".
type Number exact.Number

// Rat returns the number as a new big.Rat, or nil if it is infinite.
func (x Number) Rat() *big.Rat {
	if x.Inf() != 0 {
		return nil
	}
	return exact.Number(x).Rat()
}

// Inf returns 1 for "inf", -1 for "-inf", and else 0.
func (x Number) Inf() int {
	if n := exact.Number(x); n.IsInf() {
		return n.Sign()
	}
	return 0
}

func (x Number) String() string { return exact.Number(x).Text() }

// UnmarshalText reads a number.
func (x *Number) UnmarshalText(data []byte) error {
	switch string(data) {
	case "inf":
		*x = Number(exact.Inf(1))
		return nil
	case "-inf":
		*x = Number(exact.Inf(-1))
		return nil
	}
	n, err := exact.ParseUpTo(string(data), min(len(data)+maxImply, maxDigits))
	if errors.Is(err, exact.ErrTooLong) {
		return fault.Limit("the number "+fault.Quote(string(data))+" is past the limit of 10^7 digits, or of 1000 implied by an exponent", remake)
	} else if err != nil {
		return fault.New(fmt.Sprintf("the certificate's number %s %v", fault.Quote(string(data)), err), remake)
	}
	*x = Number(n)
	return nil
}

// MarshalText writes a number exactly.
func (x Number) MarshalText() ([]byte, error) { return x.appendText(nil) }

func (x Number) appendText(out []byte) ([]byte, error) {
	n, start := exact.Number(x), len(out)
	out = n.AppendText(out)
	if n.Bits() > maxImply && slices.Contains(out[start:], 'e') {
		out = n.Append(out[:start])
	}
	if len(out)-start > maxDigits {
		return nil, errTooLarge
	}
	return out, nil
}

// IsZero reports whether the number is 0.
func (x Number) IsZero() bool { return exact.Number(x).IsZero() }
