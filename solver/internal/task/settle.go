package task

import (
	"errors"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
)

// Stages are an objective's ways to better bounds beyond float64.
type Stages struct {
	Bounds func() *enclosure.Enclosure // the best so far; nil if there are none
	Refine func(bits int) error
	Tie    func(bits int, tie enclosure.Tie) error
	Exact  func(bits int) error // is called for a polyhedral model only

	// Exact values settle every question, but a near miss is cheaper to settle by doublings up to so many bits.
	ExactFrom int
}

// Settle doubles the precision until the bounds settle a question, or it reaches MaxBits.
func (o *Options) Settle(m *flat.Model, q enclosure.Question, stages Stages) error {
	open := func(err error) bool {
		if err != nil {
			return false
		}
		e := stages.Bounds()
		return e == nil || !q.Settled(e)
	}
	if !open(nil) {
		return nil
	}
	tryExact := m.NeedPolyhedral() == nil
	limit := o.maxBits(m)
	if width, ok := q.(enclosure.Width); ok {
		limit += max(0, -width.Epsilon.Log2())
	}
	for bits := min(128, limit); ; bits = min(2*bits, limit) {
		err := stages.Refine(bits)
		if open(err) {
			tie, likely := q.Tie(stages.Bounds())
			if likely {
				o.Report("trying an exact tie")
				err = stages.Tie(bits, tie)
			}
		}
		if tryExact && bits >= min(stages.ExactFrom, limit) && open(err) {
			err = stages.Exact(bits)
			if errors.Is(err, fault.ErrLimit) {
				err, tryExact = nil, false
			}
		}
		if bits == limit || !open(err) {
			return err
		}
	}
}

// maxBits returns the precision at which to give up on a question.
func (o *Options) maxBits(m *flat.Model) int {
	if o.MaxBits > 0 {
		return o.MaxBits
	}
	longest := m.Discount.Bits()
	if m.Threshold != nil {
		longest = max(longest, m.Threshold.Bits())
	}
	for _, set := range m.Sets {
		longest = max(longest, set.Radius.Bits())
	}
	for _, column := range []*exact.Column{&m.Payoff, &m.Weight, &m.Upper, &m.Bonus, &m.Scale, &m.Final} {
		for i := range column.Len() {
			longest = max(longest, column.At(i).Bits())
		}
	}
	return max(4096, 32*min(longest, math.MaxInt32/128))
}
