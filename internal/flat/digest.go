package flat

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"strconv"

	"example.org/rmdp/internal/parallel"
)

// Digest names the meaning of a Canonical model: the SHA-256 of its canonical text.
func (m *Model) Digest(ctx context.Context) (string, error) {
	hash := sha256.New()
	err := m.WriteCanonical(ctx, hash)
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), err
}

// Version returns the first version of the canonical text that can hold the model.
func (m *Model) Version() int {
	switch goal := m.Goal(); {
	case goal == Total || goal == Until || m.Final.Any(nonzero):
		return 3
	case goal != Discounted || m.Plan != nil:
		return 2
	}
	for s := 0; s < m.States() && (m.Shared || m.Scale.Len() > 0 || m.Scenario != nil); s++ {
		for r, end := m.RowsOf(s); r < end; r++ {
			if m.Shape(r) > Lp {
				return 2
			}
		}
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
	switch {
	case goal == Finite:
		head = fmt.Appendf(head, " horizon %d", *m.Horizon)
	case goal == Reach:
		head = append(head, " reach"...)
	case goal == Total:
		head = append(head, " total"...)
	case goal == Until:
		head = append(head, " until"...)
	case version > 1:
		head = append(head, " discounted"...)
	}
	if _, err := w.Write(append(head, '\n')); err != nil {
		return err
	}
	err := parallel.Write(ctx, w, m.States(), 512, func(out []byte, from, to int) []byte {
		var row Row
		for s := from; s < to; s++ {
			if out = appendName(append(out, "state "...), m.Names.At(s)); goal != Discounted && m.End(s) == Target {
				out = append(out, " target"...)
			}
			if goal == Until && m.End(s) == Arrived {
				out = append(out, " end"...)
			}
			if m.Coupled(s) {
				out = append(out, " shared"...)
			}
			if final := entry(&m.Final, s); !final.IsZero() {
				out = final.Append(append(out, " final "...))
			}
			out = append(out, '\n')
			for r, end := m.RowsOf(s); r < end; r++ {
				m.Load(r, &row)
				out = m.appendRow(appendName(append(out, "action "...), m.Action(r)), r, &row)
			}
		}
		return out
	})
	if err != nil || m.Plan == nil {
		return err
	}
	return parallel.Write(ctx, w, len(m.Plan.steps), 1, func(out []byte, step, _ int) []byte { return m.appendDraws(out, step) })
}

func appendName(out []byte, name string) []byte {
	return append(append(strconv.AppendInt(out, int64(len(name)), 10), ':'), name...)
}

func (m *Model) appendRow(out []byte, r int, row *Row) []byte {
	switch row.Shape {
	case Point:
		out = append(out, " point"...)
	case Box:
		out = append(out, " box"...)
	case L1, Lp:
		out = row.appendBall(append(out, " ball "...))
	case WeightedL1, WeightedLp:
		out = row.appendBall(append(out, " weighted "...))
	case Corners:
		out = append(out, " scenarios"...)
	}
	for j, t := range row.To {
		out = strconv.AppendInt(append(out, '\n'), int64(t), 10)
		out = append(m.AsCost(row.CostOf(j)).Append(append(out, ' ')), ' ')
		switch row.Shape {
		case Box:
			out = row.Hi[j].Append(append(row.Lo[j].Append(out), ' '))
		case WeightedL1, WeightedLp:
			out = row.W[j].Append(append(row.Centre[j].Append(out), ' '))
		case Corners:
			out = strconv.AppendInt(append(row.Centre[j].Append(out), ' '), int64(m.ScenarioOf(int(m.FirstEdge[r])+j)), 10)
		case Point, L1, Lp:
			out = row.Centre[j].Append(out)
		}
	}
	return append(out, '\n')
}

func (row *Row) appendBall(out []byte) []byte {
	return row.Radius.Append(append(strconv.AppendInt(out, int64(row.P), 10), ' '))
}

func (m *Model) appendDraws(out []byte, step int) []byte {
	if m.Plan.Timed {
		out = fmt.Appendf(out, "step %d\n", step)
	} else {
		out = append(out, "lots\n"...)
	}
	room := make([]Draw, 0, 8)
	for s := range m.States() {
		for _, d := range m.Drawn(step, s, room) {
			out = append(d.P.Append(fmt.Appendf(out, "draw %d %d ", s, d.Row-int(m.FirstRow[s]))), '\n')
		}
	}
	return out
}
