package flat

import "example.org/rmdp/internal/exact"

// Row is the mathematical view of one state-action pair, in cost terms. Its
// slices are reused by the next Load.
type Row struct {
	Cost exact.Number
	To   []int32
	Step []exact.Number // the cost of each transition; empty if the model has none

	Shape  Shape
	P      int            // of an L1 or Lp ball
	Radius exact.Number   // of an L1 or Lp ball
	Centre []exact.Number // sums to 1, or for Corners to 1 in each scenario; empty for a Box given by intervals
	W      []exact.Number // the weights of a WeightedL1 or WeightedLp ball; else empty
	Lo, Hi []exact.Number // of a Box
	Cuts   []int          // of Corners: scenario k has the entries Cuts[k] to Cuts[k+1]-1
}

// Weight returns the weight of the row's j-th successor in its ball's norm.
func (row *Row) Weight(j int) exact.Number {
	if len(row.W) == 0 {
		return exact.One
	}
	return row.W[j]
}

// CostOf returns the whole cost of a step to the row's j-th successor.
func (row *Row) CostOf(j int) exact.Number {
	if len(row.Step) == 0 {
		return row.Cost
	}
	return row.Cost.Add(row.Step[j])
}

// Load sets row to row r.
func (m *Model) Load(r int, row *Row) {
	from, to := m.EdgesOf(r)
	set := m.Set(r)
	*row = Row{
		Cost: m.AsCost(m.Payoff.At(r)), To: m.To[from:to], Shape: m.Shape(r), P: int(set.Norm), Radius: set.Radius,
		Step: row.Step[:0], Centre: row.Centre[:0], Lo: row.Lo[:0], Hi: row.Hi[:0], W: row.W[:0], Cuts: row.Cuts[:0],
	}
	for e := from; e < min(to, m.Bonus.Len()); e++ {
		row.Step = append(row.Step, m.AsCost(m.Bonus.At(e)))
	}
	switch {
	case to-from == 1:
		row.Centre = append(row.Centre, exact.One)
	case set.Norm == Intervals:
		for e := from; e < to; e++ {
			row.Lo, row.Hi = append(row.Lo, m.Weight.At(e)), append(row.Hi, m.Upper.At(e))
		}
	default:
		row.Centre = m.appendCentre(row.Centre, r)
		m.loadAroundCentre(from, to, row)
	}
}

func (m *Model) loadAroundCentre(from, to int, row *Row) {
	switch row.Shape {
	case Box:
		for j, b := range row.Centre {
			reach := row.Radius
			if m.Scale.Len() > 0 {
				reach = reach.Quo(m.ScaleOf(from + j))
			}
			row.Lo = append(row.Lo, exact.Max(b.Sub(reach), exact.Number{}))
			row.Hi = append(row.Hi, exact.Min(b.Add(reach), exact.One))
		}
	case WeightedL1, WeightedLp:
		for e := from; e < to; e++ {
			row.W = append(row.W, m.ScaleOf(e))
		}
	case Corners:
		for e := from; e < to; e = m.ScenarioEnd(e, to) {
			row.Cuts = append(row.Cuts, e-from)
		}
		row.Cuts = append(row.Cuts, to-from)
	case Point, L1, Lp:
	}
}

// appendCentre appends the centre of a row that is not given by intervals, or its scenarios one after another.
func (m *Model) appendCentre(centre []exact.Number, r int) []exact.Number {
	from, to := m.EdgesOf(r)
	var excess exact.Number
	if !m.Normalised && m.Set(r).Norm != Scenarios {
		excess = m.Weight.Excess(from, to)
	}
	sum := excess.Add(exact.One)
	for e := from; e < to; e++ {
		b := m.Weight.At(e)
		if !excess.IsZero() {
			b = b.Quo(sum)
		}
		centre = append(centre, b)
	}
	return centre
}

// Signs are settled here and nowhere else. All mathematics is done on costs,
// which the agent minimises, and on gains, which nature maximises:
//
//	gain_j = ±(step_j + γ·v(j)),    Q = cost ± max of x·gain over the row's set,
//
// with + for hostile nature and - for helpful nature.

// AsCost turns a payoff or value in the model's own terms into a cost, and back.
func (h *Header) AsCost(x exact.Number) exact.Number {
	if h.Rewards {
		return x.Neg()
	}
	return x
}

// AsGain turns a cost into nature's gain, and back.
func (h *Header) AsGain(x exact.Number) exact.Number {
	if h.Helpful {
		return x.Neg()
	}
	return x
}

// CostSign is AsCost(1) as a float.
func (h *Header) CostSign() float64 { return h.AsCost(exact.One).Float64() }

// GainSign is AsGain(1) as a float.
func (h *Header) GainSign() float64 { return h.AsGain(exact.One).Float64() }

// Side is one of the two bounds on a value.
type Side bool

// The sides.
const (
	Below Side = false
	Above Side = true
)

// Sign returns 1 for Above, and -1 for Below.
func (s Side) Sign() int {
	if s == Above {
		return 1
	}
	return -1
}

// Outward returns the direction of rounding that keeps a bound on this side true.
func (s Side) Outward() exact.Direction { return exact.Direction(s.Sign()) }

// CostSide turns a side in the model's own terms into the side in cost terms, and back.
func (h *Header) CostSide(side Side) Side { return side != Side(h.Rewards) }

// GainSide tells from which side nature's gain must be bounded to bound Q from the given side.
func (h *Header) GainSide(side Side) Side { return side != Side(h.Helpful) }

// Ahead is nature's gain from moving to a state of cost-to-go v.
func (h *Header) Ahead(v exact.Number) exact.Number { return h.AsGain(h.Discount.Mul(v)) }

// Gains returns, in z's storage, nature's gain from each successor, given Ahead of each state.
func (h *Header) Gains(z []exact.Number, row *Row, ahead []exact.Number) []exact.Number {
	z = z[:0]
	for j, t := range row.To {
		z = append(z, ahead[t])
		if len(row.Step) > 0 {
			z[j] = z[j].Add(h.AsGain(row.Step[j]))
		}
	}
	return z
}

// Q is the cost of a row in which nature gains the given amount.
func (h *Header) Q(row *Row, gain exact.Number) exact.Number { return row.Cost.Add(h.AsGain(gain)) }

// Unit is the model's word for a payoff: cost or reward.
func (h *Header) Unit() string {
	if h.Rewards {
		return "reward"
	}
	return "cost"
}

// Nature is the model's word for nature's attitude: worst or best.
func (h *Header) Nature() string {
	if h.Helpful {
		return "best"
	}
	return "worst"
}

// Choice is a row as a file states it, in the model's own terms.
type Choice struct {
	Action string
	Payoff exact.Number
	Set    Set
	Edges  []Edge
}

// Loop is the choice of a state that absorbs and pays the same at every step. It is right with any set.
func Loop(s int, payoff exact.Number) Choice {
	return Choice{Payoff: payoff, Set: Set{Norm: 1}, Edges: []Edge{{To: s, P: exact.One, Upper: exact.One}}}
}

// Choice returns row r as a file would state it, with its edges in the storage of scratch.
func (m *Model) Choice(r int, scratch []Edge) Choice {
	c := Choice{Action: m.Action(r), Payoff: m.Payoff.At(r), Set: *m.Set(r), Edges: scratch[:0]}
	from, to := m.EdgesOf(r)
	for e := from; e < to; e++ {
		c.Edges = append(c.Edges, m.EdgeAt(e))
	}
	if c.Set.Norm != Intervals {
		for j, p := range m.appendCentre(make([]exact.Number, 0, 8), r) {
			c.Edges[j].P, c.Edges[j].Upper = p, exact.Number{}
		}
	}
	return c
}
