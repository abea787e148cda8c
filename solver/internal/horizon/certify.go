package horizon

import (
	"context"
	"fmt"
	"unsafe"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/solver/internal/witness"
)

// maxCertificate is the size of the largest file that package certificate reads.
const maxCertificate = 1 << 30

// compactFrom is the number of states past which version 3 has its compact form.
const compactFrom = 10_000

// checkCertificate refuses a model whose certificate would be too large to hold or to read back, if its bounds have so many digits.
func checkCertificate(m *flat.Model, digits float64) error {
	const witnessText, numberText, heldBound = 45, 12, 64 // bytes
	states, steps := float64(m.States()), float64(*m.Horizon)
	text, held := 2*states*(digits+3), 2*states*(heldBound+digits/2)
	compact := m.States() > compactFrom && max(m.Version(), m.Flags.Version()) >= 3
	// The compact form of a polyhedral model has no more. Otherwise one side has a witness
	// for each row and the other for each state, with about one number for each edge.
	if !compact || m.NeedPolyhedral() != nil {
		var names float64
		for _, name := range m.Names.All() {
			names += float64(len(name))
		}
		witnesses, edges := states+float64(m.Rows()), float64(len(m.To))
		text += witnesses*(witnessText+names/states) + edges*numberText + 2*(names+5*states)
		held += 2 * (2*heldBound*states + witnesses*float64(unsafe.Sizeof(certificate.Witness{})) + edges*float64(unsafe.Sizeof(exact.Number{})))
	}
	what := fmt.Sprintf("a certificate for %d steps of %d states", *m.Horizon, m.States())
	size := steps * text
	if size > maxCertificate {
		return fault.Limit(fmt.Sprintf("%s would be too large: about %s, past the limit of %s", what, memory.Size(int64(min(size, 1<<62))), memory.Size(maxCertificate)),
			"use a shorter --horizon, or leave out --certificate: the bounds are proved without it")
	}
	return memory.Need(int64(steps*held), what)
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
	d, from := witness.Begin(whole, p.m), p.origin()
	var levels []draft.Level[certificate.Witness]
	if p.steps == 0 {
		levels = append(levels, d.Level(from, from, 0))
	}
	err := s.replay(ctx, p.steps, func(k int, at level) error {
		e := p.keepLevel(at)
		if s.taken < p.steps { // the extrapolated levels rest on this
			p.zeroDistant(e.Lower, k)
			p.zeroDistant(e.Upper, k)
		}
		levels = append(levels, d.Level(e, from, p.steps-k))
		from = e
		return nil
	})
	if err != nil {
		return nil, err
	}
	p.Report("proving %d steps", p.steps)
	return d.Seal(ctx, answer, levels...)
}
