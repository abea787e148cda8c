package flat

import (
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
)

// The limits on a model's size, which keep every index within an int32.
const (
	MaxStates = 10_000_000
	MaxEdges  = 200_000_000
)

// CheckSize refuses counts past the limits.
func CheckSize(states, edges int64) error {
	switch {
	case states > MaxStates:
		return fault.Limit(fmt.Sprintf("%d states are past the limit of 10^7 states", states), "check the count, or use a smaller model")
	case edges > MaxEdges:
		return fault.Limit(fmt.Sprintf("%d transitions are past the limit of 2*10^8 transitions", edges), "check the count, or use a smaller model")
	}
	return nil
}

// MaxTolerance is the widest gap between a row's sum and 1 that a user may allow.
// The float solver's rounding bound counts on row sums that are not tiny.
var MaxTolerance = exact.Frac(1, 2)

// CheckTolerance refuses a tolerance, called what, that is out of range.
func CheckTolerance(what string, x exact.Number) error {
	if x.Sign() < 0 || MaxTolerance.Less(x) {
		return fault.New(what+" "+x.Brief()+" is out of range", "use a number from 0 to 0.5")
	}
	return nil
}

// noise is how far outside [0, 1] the rounding of another program may have left a probability.
var noise = exact.Frac(1, 1_000_000_000_000)

// Rescaled tells how many rows were divided by their sum, and the largest gap between such a sum and 1.
type Rescaled struct {
	Rows int
	Gap  exact.Number
}

func (r *Rescaled) add(other Rescaled) {
	r.Rows += other.Rows
	r.Gap = exact.Max(r.Gap, other.Gap)
}

// Seal checks every row of a new model, and accepts those that miss a sum of 1
// by at most the tolerance as divided by their sum. A fault carries lineOf its row.
// If Ends are marked, it passes over the rows that SetEnds will drop.
func (m *Model) Seal(ctx context.Context, tolerance exact.Number, lineOf func(row int) int) (Rescaled, error) {
	if err := CheckSize(int64(m.States()), int64(len(m.To))); err != nil {
		return Rescaled{}, err
	}
	const block = 2048
	found := make([]Rescaled, parallel.Blocks(m.States(), block))
	err := parallel.For(ctx, m.States(), block, func(from, to int) error {
		var rescaled Rescaled
		for s := from; s < to; s++ {
			for r, end := m.RowsOf(s); r < end; r++ {
				if m.End(s) != Open && m.FirstEdge[r] < m.FirstEdge[r+1] {
					continue
				}
				if err := m.checkRow(r, tolerance, &rescaled); err != nil {
					return fault.At(lineOf(r), fault.About(m.Where(s, r), err))
				}
			}
		}
		found[from/block] = rescaled
		return nil
	})
	var total Rescaled
	for _, part := range found {
		total.add(part)
	}
	if err == nil && total.Rows > 0 && slices.ContainsFunc(m.Sets, func(s Set) bool { return !s.Ball() }) {
		m.rescale()
	}
	m.Normalised = err == nil && total.Rows == 0
	return total, err
}

func (m *Model) checkRow(r int, tolerance exact.Number, tally *Rescaled) error {
	from, to := m.EdgesOf(r)
	set := m.Set(r)
	if from == to {
		return fault.New("there are no successors", "list at least one; a state that absorbs lists itself with probability 1")
	}
	if !set.Ball() && m.Weighted(r) {
		return fault.New("a weight stands among intervals or scenarios", "leave it out: only a ball has a norm to weigh")
	}
	for e := from; e < min(to, m.Scale.Len()); e++ {
		if err := CheckScale(m.ScaleOf(e)); err != nil {
			return m.aboutEdge(e, err)
		}
	}
	if set.Norm != Scenarios {
		return m.checkDistribution(from, to, set.Norm == Intervals, tolerance, tally)
	}
	for ; from < to; from = m.ScenarioEnd(from, to) {
		if err := m.checkDistribution(from, m.ScenarioEnd(from, to), false, tolerance, tally); err != nil {
			return fault.About(fmt.Sprintf("scenario %d", m.ScenarioOf(from)+1), err)
		}
	}
	return nil
}

func (m *Model) aboutEdge(e int, err error) error {
	return fault.About("successor "+fault.Quote(m.Names.At(int(m.To[e]))), err)
}

// checkDistribution checks the edges of a row, or of one of its scenarios.
func (m *Model) checkDistribution(from, to int, intervals bool, tolerance exact.Number, tally *Rescaled) error {
	positive, last := 0, from
	for e := from; e < to; e++ {
		switch p := m.Weight.At(e); {
		case intervals && !isInterval(p, m.Upper.At(e)):
			if err := CheckInterval(p, m.Upper.At(e)); err != nil {
				return m.aboutEdge(e, err)
			}
			clamp(&m.Weight, e)
			clamp(&m.Upper, e)
		case intervals:
		case p.Sign() > 0:
			positive, last = positive+1, e
		default:
			if err := CheckProbability(p); err != nil {
				return m.aboutEdge(e, err)
			}
			clamp(&m.Weight, e)
		}
	}
	// Beside other mass, dividing by the sum mends a probability above 1, and stored digests rest on that.
	if positive == 1 {
		clamp(&m.Weight, last)
	}
	excess := m.excess(from, to, intervals)
	if excess.IsZero() {
		return nil
	}
	if tolerance.Less(excess.Abs()) {
		return m.sumFault(from, to, intervals, excess)
	}
	tally.add(Rescaled{Rows: 1, Gap: excess.Abs()})
	return nil
}

// clamp moves an entry that is outside [0, 1] by mere noise onto the edge.
func clamp(c *exact.Column, e int) {
	p := c.At(e)
	if moved := Denoised(p); !moved.Identical(p) {
		c.Set(e, moved)
	}
}

// Denoised returns a probability that is outside [0, 1] by less than 1e-12 as that edge, and any other as it is.
func Denoised(p exact.Number) exact.Number {
	switch {
	case p.Sign() < 0 && p.Neg().Less(noise):
		return exact.Number{}
	case exact.One.Less(p) && p.Sub(exact.One).Less(noise):
		return exact.One
	}
	return p
}

func (m *Model) sumFault(from, to int, intervals bool, excess exact.Number) error {
	sum, row := excess.Add(exact.One).Brief(), m.show(from, to, intervals)
	switch {
	case intervals && excess.Sign() > 0:
		return fault.New(fmt.Sprintf("the intervals %s hold no distribution: their lower ends sum to %s", row, sum), "lower them to a sum of at most 1")
	case intervals:
		return fault.New(fmt.Sprintf("the intervals %s hold no distribution: their upper ends sum to %s", row, sum), "raise them to a sum of at least 1")
	}
	remedy := "correct them: list every successor, with probabilities and not counts or percentages"
	if gap := excess.Abs(); gap.AtMost(MaxTolerance) {
		remedy = "correct them, or raise --tolerance to " + gap.Round(1, exact.Up).Text() + " to have the row divided by its sum"
	}
	return fault.New(fmt.Sprintf("the probabilities %s sum to %s, which misses 1 by %s", row, sum, excess.Abs().Brief()), remedy)
}

// excess returns how far the sum of some edges exceeds 1; for intervals, the sum nearest 1 that they allow.
func (m *Model) excess(from, to int, intervals bool) exact.Number {
	if excess := m.Weight.Excess(from, to); !intervals || excess.Sign() > 0 {
		return excess
	}
	return exact.Min(m.Upper.Excess(from, to), exact.Number{})
}

// rescale divides intervals and scenarios by their sum. A ball keeps its
// weights, because its centre is always read as divided by their sum.
func (m *Model) rescale() {
	for s := range m.States() {
		for r, end := m.RowsOf(s); r < end && m.End(s) == Open; r++ {
			set := m.Set(r)
			for from, to := m.EdgesOf(r); from < to && !set.Ball(); from = m.ScenarioEnd(from, to) {
				m.divideBySum(from, m.ScenarioEnd(from, to), set.Norm == Intervals)
			}
		}
	}
}

func (m *Model) divideBySum(from, to int, intervals bool) {
	excess := m.excess(from, to, intervals)
	sum := excess.Add(exact.One)
	for e := from; e < to && !excess.IsZero(); e++ {
		m.Weight.Set(e, m.Weight.At(e).Quo(sum))
		if intervals {
			m.Upper.Set(e, exact.Min(m.Upper.At(e).Quo(sum), exact.One))
		}
	}
}

// show writes the start of a row for a message.
func (m *Model) show(from, to int, intervals bool) string {
	return "{" + fault.Few(to-from, 8, "more", func(j int) string {
		edge := m.EdgeAt(from + j)
		p := edge.P.Brief()
		if intervals {
			p = "[" + p + ", " + edge.Upper.Brief() + "]"
		}
		return fault.Quote(m.Names.At(edge.To)) + ": " + p
	}) + "}"
}

// CheckProbability refuses a probability that is negative by more than noise. One above 1 shows in its row's sum.
func CheckProbability(p exact.Number) error {
	if p.Sign() < 0 && Denoised(p).Sign() < 0 {
		return fault.New("the probability "+p.Brief()+" is negative", "use a number from 0 to 1")
	}
	return nil
}

func isInterval(lo, hi exact.Number) bool {
	return lo.Sign() >= 0 && lo.AtMost(hi) && hi.AtMost(exact.One)
}

// CheckInterval refuses an interval that is empty or reaches outside [0, 1] by more than noise.
func CheckInterval(lo, hi exact.Number) error {
	if isInterval(lo, hi) || isInterval(Denoised(lo), Denoised(hi)) {
		return nil
	}
	return fault.New(fmt.Sprintf("[%s, %s] is not an interval of probabilities", Denoised(lo).Brief(), Denoised(hi).Brief()),
		"write [lower, upper] with 0 <= lower <= upper <= 1")
}
