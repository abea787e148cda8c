package flat

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// Edges are listed successors, in arrays with an entry for each.
// While edges are appended, Bonus, Scale and Scenario may lack their last zeros.
type Edges struct {
	To     []int32      // distinct within a row, or within each of its scenarios
	Weight exact.Column // a ball's centre times the row's sum, which is near 1; or an interval's lower end
	Upper  exact.Column // an interval's upper end; empty if there are no intervals
	Bonus  exact.Column // the payoff of taking the edge; empty if all are 0
	Scale  exact.Column // the edge's weight in its ball's norm, with 0 for 1; empty if all are 1

	Scenario []int32 // the edge's scenario, ascending from 0 within a row; nil if no row has two
}

// Edge is one listed successor.
type Edge struct {
	To     int
	P      exact.Number // the probability, or an interval's lower end
	Upper  exact.Number // an interval's upper end
	Payoff exact.Number

	Scale    exact.Number // the weight in a ball's norm; 0 stands for 1
	Scenario int          // in a row of scenarios: which one, ascending from 0
}

func (es *Edges) columns() [4]*exact.Column {
	return [...]*exact.Column{&es.Weight, &es.Upper, &es.Bonus, &es.Scale}
}

// Len returns the number of edges.
func (es *Edges) Len() int { return len(es.To) }

// Edge appends an edge with one probability, which among intervals is a point.
func (es *Edges) Edge(to int32, p exact.Number) {
	es.To = append(es.To, to)
	es.Weight.Append(p)
	if es.Upper.Len() > 0 {
		es.Upper.Append(p)
	}
}

// Interval appends an edge with an interval.
func (es *Edges) Interval(to int32, lower, upper exact.Number) {
	es.needUpper()
	es.To = append(es.To, to)
	es.Weight.Append(lower)
	es.Upper.Append(upper)
}

// needUpper makes a point interval of every edge, if there are no intervals so far.
func (es *Edges) needUpper() {
	if es.Upper.Len() == 0 {
		es.Upper.Extend(&es.Weight)
	}
}

// EdgeAt returns edge e as it is stored. Without intervals its Upper is its P.
func (es *Edges) EdgeAt(e int) Edge {
	edge := Edge{To: int(es.To[e]), P: es.Weight.At(e), Payoff: es.Bonus.OrZero(e), Scale: es.Scale.OrZero(e), Scenario: es.ScenarioOf(e)}
	edge.Upper = edge.P
	if e < es.Upper.Len() {
		edge.Upper = es.Upper.At(e)
	}
	return edge
}

// SetEdge replaces edge e, in the arrays that are in use.
func (es *Edges) SetEdge(e int, edge Edge) {
	es.To[e] = int32(edge.To)
	values := [...]exact.Number{edge.P, edge.Upper, edge.Payoff, edge.Scale}
	for i, column := range es.columns() {
		if column.Len() > 0 {
			column.Set(e, values[i])
		}
	}
	if es.Scenario != nil {
		es.Scenario[e] = int32(edge.Scenario)
	}
}

// Move copies n edges within the arrays.
func (es *Edges) Move(to, from, n int) {
	if to == from {
		return
	}
	copy(es.To[to:to+n], es.To[from:from+n])
	for _, column := range es.columns() {
		if column.Len() > 0 {
			column.Move(to, from, n)
		}
	}
	if es.Scenario != nil {
		copy(es.Scenario[to:to+n], es.Scenario[from:from+n])
	}
}

// Resize cuts the arrays that are in use to n edges, or extends them with zeros.
func (es *Edges) Resize(n int) {
	es.To = exact.Resized(es.To, n)
	for _, column := range es.columns() {
		if column == &es.Weight || column.Len() > 0 {
			column.Resize(n)
		}
	}
	if es.Scenario != nil {
		es.Scenario = exact.Resized(es.Scenario, n)
	}
}

// Reset empties the arrays, and keeps their storage.
func (es *Edges) Reset() {
	es.To, es.Scenario = es.To[:0], nil
	for _, column := range es.columns() {
		column.Reset()
	}
}

// Extend appends other edges.
func (es *Edges) Extend(other *Edges) {
	switch {
	case other.Upper.Len() > 0:
		es.needUpper()
		es.Upper.Extend(&other.Upper)
	case es.Upper.Len() > 0:
		es.Upper.Extend(&other.Weight)
	}
	es.Bonus.ExtendAt(es.Len(), &other.Bonus)
	es.Scale.ExtendAt(es.Len(), &other.Scale)
	if other.Scenario != nil {
		es.Scenario = append(exact.Resized(es.Scenario, es.Len()), other.Scenario...)
	}
	es.To = append(es.To, other.To...)
	es.Weight.Extend(&other.Weight)
}

// Gather returns the edges at the given places.
func (es *Edges) Gather(places []int32) Edges {
	out := Edges{To: parallel.Gather(es.To, places), Scenario: parallel.Gather(es.Scenario, places)}
	for i, column := range es.columns() {
		*out.columns()[i] = exact.Gather(column, places)
	}
	return out
}

// ScenarioOf returns which of its row's scenarios an edge belongs to.
func (es *Edges) ScenarioOf(e int) int {
	if e >= len(es.Scenario) {
		return 0
	}
	return int(es.Scenario[e])
}

// Repeats reports whether a successor occurs twice.
func Repeats(to []int32) bool {
	const short = 16 // up to which comparing all pairs is several times faster than sorting
	if len(to) > short {
		sorted := slices.Clone(to)
		slices.Sort(sorted)
		return len(slices.Compact(sorted)) < len(to)
	}
	for i, t := range to {
		if slices.Contains(to[:i], t) {
			return true
		}
	}
	return false
}
