package horizon

import (
	"context"
	"fmt"
	"unsafe"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/solver/internal/witness"
)

// maxCertificate is the size of the largest file that package certificate reads.
const maxCertificate = 1 << 30

// checkCertificate refuses a model whose certificate would be too large to hold or to read back, if its bounds have so many digits.
func checkCertificate(m *flat.Model, digits float64) error {
	// One side has a witness for each row and the other for each state; about one number is written for each edge.
	const witnessText, numberText, mapEntry = 45, 12, 64
	var names float64
	for _, name := range m.Names.All() {
		names += float64(len(name))
	}
	states, edges, steps := float64(m.States()), float64(len(m.To)), float64(*m.Horizon)
	witnesses, name := states+float64(m.Rows()), names/states
	text := steps * (witnesses*(witnessText+name) + edges*numberText + 2*states*(name+digits+8))
	held := steps * (witnesses*float64(unsafe.Sizeof(certificate.Witness{})) + edges*float64(unsafe.Sizeof(exact.Number{})) + 2*states*(mapEntry+digits/2))
	what := fmt.Sprintf("a certificate for %d steps of %d states", *m.Horizon, m.States())
	if text > maxCertificate {
		return fault.Limit(fmt.Sprintf("%s would be too large: about %s, past the limit of %s", what, memory.Size(int64(min(text, 1<<62))), memory.Size(maxCertificate)),
			"use a shorter --horizon, or leave out --certificate: the bounds are proved without it")
	}
	return memory.Need(int64(2*held), what)
}

// certificate runs the pass again, and finds the witnesses of every level. The answer is empty if no question was asked.
func (s *solution) certificate(ctx context.Context, whole *flat.Model, answer string) (*certificate.Certificate, error) {
	p := s.pass
	digits := float64(p.digits)
	if digits == 0 { // exact values grow with the steps, so on average they are half as long as the last
		for _, v := range s.last.Lower {
			digits += float64(exact.Digits(v.Bits())) / float64(2*p.m.States())
		}
	}
	if err := checkCertificate(p.m, digits); err != nil {
		return nil, err
	}
	sub, c := witness.NewSubject(whole, p.m), new(certificate.Certificate)
	own := [2]flat.Side{p.m.CostSide(flat.Below), p.m.CostSide(flat.Above)}
	from := p.origin()
	top := certificate.Step{Lower: sub.Stated(from.Side(own[0])), Upper: sub.Stated(from.Side(own[1]))}
	err := s.replay(ctx, func(k int, at level) (err error) {
		if p.Report("proving step %d of %d", k, p.steps); k > 1 {
			c.Steps = append(c.Steps, top)
		}
		bounds := p.enclose(at)
		prove := func(side flat.Side) ([]certificate.Witness, error) {
			return sub.Side(ctx, witness.Claim{
				Side: side, Bounds: bounds.Side(side), From: from.Side(side), Policy: at.policy(), Step: p.steps - k, Bits: p.bits,
				Skip: func(state int) bool { return p.m.End(state) == flat.Target },
			})
		}
		top = certificate.Step{Lower: sub.Stated(bounds.Side(own[0])), Upper: sub.Stated(bounds.Side(own[1]))}
		if top.LowerWitnesses, err = prove(own[0]); err == nil {
			top.UpperWitnesses, err = prove(own[1])
		}
		from = bounds
		return err
	})
	if err != nil {
		return nil, err
	}
	c.Lower, c.Upper, c.LowerWitnesses, c.UpperWitnesses = top.Lower, top.Upper, top.LowerWitnesses, top.UpperWitnesses
	if err := sub.Seal(ctx, c, answer); err != nil {
		return nil, err
	}
	return c, nil
}
