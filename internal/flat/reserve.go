package flat

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/memory"
)

// Size counts the parts of a model.
type Size struct{ States, Rows, Edges int64 }

// Reserve makes room for a model of the size, so that growing to it copies
// nothing, or refuses one that is past a limit or will not fit in memory. It
// covers the optional columns that are in use, and may be called again when more are.
func (b *Builder) Reserve(size Size) error {
	const perState, perRow, perEdge, perNumber = 20, 28, 4, 16
	if err := CheckSize(size.States, max(size.Rows, size.Edges)); err != nil {
		return err
	}
	m := &b.model
	states, rows, edges := int(size.States), int(size.Rows), int(size.Edges)
	columns := slices.DeleteFunc([]*exact.Column{&m.Weight, &m.Upper, &m.Bonus, &m.Scale}, func(c *exact.Column) bool {
		return c != &m.Weight && c.Len() == 0 || c.Cap() >= edges
	})
	bytes := perNumber * size.Edges * int64(len(columns))
	if cap(m.Names.table) < states || cap(m.ActionOf) < rows || cap(m.To) < edges {
		bytes += perState*size.States + perRow*size.Rows + perEdge*size.Edges
	}
	if bytes == 0 {
		return nil
	}
	if err := memory.Need(bytes, fmt.Sprintf("a model of %d states and %d transitions", states, edges)); err != nil {
		return err
	}
	m.Names.table, m.FirstRow = withRoom(m.Names.table, states), withRoom(m.FirstRow, states+1)
	m.ActionOf, m.SetOf, m.FirstEdge = withRoom(m.ActionOf, rows), withRoom(m.SetOf, rows), withRoom(m.FirstEdge, rows+1)
	m.Payoff.Reserve(rows)
	m.To = withRoom(m.To, edges)
	for _, column := range columns {
		column.Reserve(edges)
	}
	return nil
}

func withRoom[T string | int32](list []T, n int) []T { return slices.Grow(list, max(0, n-len(list))) }
