package flat

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strconv"

	"example.org/rmdp/internal/parallel"
)

// Digest names the meaning of a Canonical model: the SHA-256 of the text that
// docs/certificates.md specifies. Stored certificates depend on every byte of it.
func (m *Model) Digest(ctx context.Context) (string, error) {
	hash := sha256.New()
	hash.Write(fmt.Appendf(nil, "rmdp-model/1 %v %s %s\n", m.Discount, m.Objective(), m.Nature()))
	err := parallel.Write(ctx, hash, m.States(), 512, func(out []byte, from, to int) []byte {
		var row Row
		for s := from; s < to; s++ {
			out = append(appendName(append(out, "state "...), m.Names[s]), '\n')
			for r, end := m.RowsOf(s); r < end; r++ {
				m.Load(r, &row)
				out = m.appendRow(appendName(append(out, "action "...), m.Action(r)), &row)
			}
		}
		return out
	})
	return fmt.Sprintf("sha256:%x", hash.Sum(nil)), err
}

func appendName(out []byte, name string) []byte {
	return append(append(strconv.AppendInt(out, int64(len(name)), 10), ':'), name...)
}

func (m *Model) appendRow(out []byte, row *Row) []byte {
	switch row.Shape {
	case Point:
		out = append(out, " point"...)
	case Box:
		out = append(out, " box"...)
	case L1, Lp:
		out = strconv.AppendInt(append(out, " ball "...), int64(row.P), 10)
		out = row.Radius.Append(append(out, ' '))
	}
	for j, t := range row.To {
		out = strconv.AppendInt(append(out, '\n'), int64(t), 10)
		out = append(m.AsCost(row.CostOf(j)).Append(append(out, ' ')), ' ')
		if row.Shape == Box {
			out = row.Hi[j].Append(append(row.Lo[j].Append(out), ' '))
		} else {
			out = row.Centre[j].Append(out)
		}
	}
	return append(out, '\n')
}
