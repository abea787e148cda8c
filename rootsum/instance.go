// Package rootsum defines and decides ROOT-SUM.
//
// For a root α = P/Q, positive integers a_i and an integer k, α-ROOT-SUM asks
// whether Σ a_i^(Q/P) ≥ k. With α = 2 it is the sum-of-square-roots problem,
// which is not known to be in NP. All arithmetic here is on integers, and the
// decision always ends, on ties too.
package rootsum

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"example.org/rmdp/internal/fault"
)

// Root is α = P/Q in lowest terms, with both from 1 to 64. {2, 1} is the square root.
type Root struct{ P, Q int }

const maxRoot = 64

func (r Root) String() string {
	if r.Q == 1 {
		return strconv.Itoa(r.P)
	}
	return fmt.Sprintf("%d/%d", r.P, r.Q)
}

func badRoot(text string, tooLong bool) error {
	return fault.Range(tooLong, "the root cannot be "+text, "use a positive whole number or fraction in lowest terms, such as 2 or 3/2, with both parts within the limit of 64")
}

// ParseRoot reads a root such as 2, 3/2 or 1.5.
func ParseRoot(text string) (Root, error) {
	x, err := fault.Number("the root", text)
	if err != nil {
		return Root{}, err
	}
	p, q := x.Reduce().Parts()
	if limit := big.NewInt(maxRoot); p.Sign() <= 0 || p.Cmp(limit) > 0 || q.Cmp(limit) > 0 {
		return Root{}, badRoot(x.Brief(), p.Sign() > 0)
	}
	return Root{int(p.Int64()), int(q.Int64())}, nil
}

// Validate reports a root that breaks the conditions on its type.
func (r Root) Validate() error {
	if parsed, err := ParseRoot(r.String()); err != nil || parsed != r {
		return badRoot(r.String(), errors.Is(err, fault.ErrLimit))
	}
	return nil
}

// Instance asks whether the roots of its terms sum to at least its threshold.
type Instance struct {
	Root      Root
	Threshold *big.Int
	Terms     []*big.Int // positive; one at least
}

// Validate reports an instance that breaks the conditions on its fields.
func (x *Instance) Validate() error {
	switch {
	case x == nil:
		return fault.New("there is no instance", "give one, as from rootsum.Read")
	case x.Threshold == nil:
		return fault.New("the instance has no threshold", "add a line such as: threshold 5")
	case len(x.Terms) == 0:
		return fault.New("the instance has no terms", "add a line such as: terms 2 3 5")
	}
	for i, a := range x.Terms {
		if a == nil || a.Sign() <= 0 {
			return fault.New(fmt.Sprintf("term %d is not positive", i+1), "use whole numbers from 1")
		}
	}
	return x.Root.Validate()
}

// String returns the instance as a file that [Read] reads.
func (x *Instance) String() string {
	const width = 100
	var out strings.Builder
	fmt.Fprintf(&out, "root %v\nthreshold %v\nterms", x.Root, x.Threshold)
	used := len("terms")
	for i, a := range x.Terms {
		digits := a.String()
		used += 1 + len(digits)
		if used > width && i > 0 {
			out.WriteString("\n ")
			used = 2 + len(digits)
		}
		out.WriteString(" " + digits)
	}
	return out.String() + "\n"
}
