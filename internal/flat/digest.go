package flat

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// Digest names the meaning of a Canonical model: the SHA-256 of its canonical text.
func (m *Model) Digest(ctx context.Context) (string, error) {
	hash := sha256.New()
	err := m.WriteCanonical(ctx, hash)
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), err
}

// identity spares the checker a second sorting and hashing. It holds of the model of, and not of a copy.
type identity struct {
	of, canonical *Model
	digest        string
}

// Identify returns the model in canonical order, and its digest.
func (m *Model) Identify(ctx context.Context) (canonical *Model, digest string, err error) {
	if m.identity != nil && m.identity.of == m {
		return m.identity.canonical, m.identity.digest, ctx.Err()
	}
	canonical, _ = m.Canonical()
	digest, err = canonical.Digest(ctx)
	return canonical, digest, err
}

// HasDigest reports whether a digest names the model. It is false if the digest cannot be computed.
func (m *Model) HasDigest(ctx context.Context, digest string) bool {
	_, found, err := m.Identify(ctx)
	return err == nil && found == digest
}

// Version returns the first version of the canonical text that can hold the model.
func (m *Model) Version() int {
	switch goal := m.Goal(); {
	case goal == Total || goal == Until || m.Final.Any(nonzero):
		return 3
	case goal != Discounted || m.Plan != nil:
		return 2
	case (m.Scale.Len() > 0 || m.Scenario != nil) && m.FindRow(func(r int) bool { return m.Shape(r) > Lp }) >= 0:
		return 2
	}
	for s := range m.States() {
		if m.Coupled(s) {
			return 2
		}
	}
	return 1
}

// WriteCanonical writes a Canonical model as the text that docs/certificates.md
// specifies. Stored certificates depend on every byte of it.
func (m *Model) WriteCanonical(ctx context.Context, w io.Writer) error {
	version, goal := m.Version(), m.Goal()
	head := fmt.Appendf(nil, "rmdp-model/%d %v %s %s", version, m.Discount, m.Unit(), m.Nature())
	if version > 1 {
		head = append(head, [...]string{Discounted: " discounted", Reach: " reach", Finite: " horizon", Total: " total", Until: " until"}[goal]...)
	}
	if goal == Finite {
		head = fmt.Appendf(head, " %d", *m.Horizon)
	}
	if _, err := w.Write(append(head, '\n')); err != nil {
		return err
	}
	err := parallel.Write(ctx, w, m.States(), 1024, func(out []byte, from, to int) []byte {
		t := &canonicalText{Model: m, goal: goal}
		for s := from; s < to; s++ {
			out = t.appendState(out, s)
		}
		return out
	})
	if err != nil || m.Plan == nil {
		return err
	}
	return parallel.Write(ctx, w, len(m.Plan.steps), 1, func(out []byte, step, _ int) []byte { return m.appendDraws(out, step) })
}

// canonicalText writes some states.
type canonicalText struct {
	*Model
	goal    Goal
	name    []byte
	row     Row
	numbers exact.Memo
}

func appendName[T string | []byte](out []byte, name T) []byte {
	return append(append(strconv.AppendInt(out, int64(len(name)), 10), ':'), name...)
}

func (t *canonicalText) appendState(out []byte, s int) []byte {
	t.name = t.Names.Append(t.name[:0], s)
	out = appendName(append(out, "state "...), t.name)
	switch end := t.End(s); {
	case end == Target && t.goal != Discounted:
		out = append(out, " target"...)
	case end == Arrived && t.goal == Until:
		out = append(out, " end"...)
	}
	if t.Coupled(s) {
		out = append(out, " shared"...)
	}
	if final := t.FinalOf(s); !final.IsZero() {
		out = final.Append(append(out, " final "...))
	}
	out = append(out, '\n')
	for r, end := t.RowsOf(s); r < end; r++ {
		out = t.appendRow(appendName(append(out, "action "...), t.Action(r)), r)
	}
	return out
}

var shapeWords = [...]string{Point: " point", Box: " box", L1: " ball ", Lp: " ball ", WeightedL1: " weighted ", WeightedLp: " weighted ", Corners: " scenarios"}

func (t *canonicalText) appendRow(out []byte, r int) []byte {
	row := &t.row
	t.Load(r, row)
	out = append(out, shapeWords[row.Shape]...)
	if row.Shape == L1 || row.Shape == WeightedL1 || row.Shape.Curved() {
		out = t.appendNumber(strconv.AppendInt(out, int64(row.P), 10), row.Radius)
	}
	for j, to := range row.To {
		out = strconv.AppendInt(append(out, '\n'), int64(to), 10)
		out = t.appendNumber(out, t.AsCost(row.CostOf(j)))
		switch row.Shape {
		case Box:
			out = t.appendNumber(t.appendNumber(out, row.Lo[j]), row.Hi[j])
		case WeightedL1, WeightedLp:
			out = t.appendNumber(t.appendNumber(out, row.Centre[j]), row.W[j])
		case Corners:
			out = t.appendNumber(t.appendNumber(out, row.Centre[j]), exact.Int(t.ScenarioOf(int(t.FirstEdge[r])+j)))
		case Point, L1, Lp:
			out = t.appendNumber(out, row.Centre[j])
		}
	}
	return append(out, '\n')
}

func (t *canonicalText) appendNumber(out []byte, x exact.Number) []byte {
	return t.numbers.Append(append(out, ' '), x)
}

func (m *Model) appendDraws(out []byte, step int) []byte {
	if m.Plan.Timed {
		out = fmt.Appendf(out, "step %d\n", step)
	} else {
		out = append(out, "lots\n"...)
	}
	scratch := make([]Draw, 0, 8)
	for s := range m.States() {
		for _, d := range m.Drawn(step, s, scratch) {
			out = append(d.P.Append(fmt.Appendf(out, "draw %d %d ", s, d.Row-int(m.FirstRow[s]))), '\n')
		}
	}
	return out
}
