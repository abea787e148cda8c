package reach

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/witness"
)

// inequality asks that the mean of some gains over a step be at least 0: for one
// distribution if nature is in the coalition, and else for all.
type inequality struct {
	gain   func(r, e int32) exact.Number
	strict bool
	closed qualitative.Edges // the edges that an exhibited distribution should avoid
}

// inward turns an amount into the direction in which a bound claims more.
func (b *bounding) inward(x exact.Number) exact.Number {
	if b.side == flat.Above {
		return x.Neg()
	}
	return x
}

// void reports whether a bound claims nothing.
func (b *bounding) void(s int32) bool { return b.v[s].IsInf() && b.v[s].Sign() == b.side.Sign() }

// stepOf says that a step from b respects a state's bound. Its gains are exactly 0 where the bound is level and nothing is paid.
func (j *judge) stepOf(b *bounding, s int32, strict bool) inequality {
	return inequality{strict: strict, closed: j.Into(j.void), gain: func(r, e int32) exact.Number {
		t := j.M.To[e]
		ahead := b.v[t]
		if j.v[t].IsInf() {
			ahead = j.large.Mul(exact.Int(j.v[t].Sign()))
		}
		return j.inward(j.payoffOf(r, e).Add(ahead).Sub(b.v[s]))
	}}
}

func (p *problem) payoffOf(r, e int32) (payoff exact.Number) {
	if p.nearPayoff(e) == 0 {
		return payoff
	}
	return p.M.PayoffOf(int(r), int(e))
}

// enlarging repeats a test of an option, with ever larger numbers for its infinite bounds, until it passes.
func (j *judge) enlarging(s, r int32, test func() bool) bool {
	j.extra = 0
	if !slices.ContainsFunc(j.Successors(s, r), func(t int32) bool { return j.v[t].IsInf() }) {
		return test()
	}
	size, most := j.payoffBits, 1<<22 // a probability has 10^6 digits at most
	for _, t := range append(slices.Clone(j.Successors(s, r)), s) {
		if !j.v[t].IsInf() && !j.v[t].IsZero() {
			size = max(size, j.v[t].Log2())
		}
	}
	curved := 0 // bits
	for row := r; row < j.After(s, r); row++ {
		if j.M.Shape(int(row)).Curved() {
			curved = max(curved, j.bits+j.finest(row))
		}
	}
	if curved > 0 { // a search at many bits is slow
		most = 4 * curved
	}
	for j.extra = 16; j.extra <= most; j.extra *= 4 {
		j.large = exact.Int(10).Pow(exact.Digits(max(0, size) + j.extra))
		if test() {
			j.largest = exact.Max(j.largest, j.large)
			return true
		}
	}
	return false
}

// finest returns by how many bits the radius, a probability or a weight of a ball can be far from 1.
// The mass that nature can move to an infinite bound may be that small.
func (j *judge) finest(r int32) (bits int) {
	row := &j.step.Row
	j.M.Load(int(r), row)
	for _, x := range slices.Concat(row.Centre, row.W, []exact.Number{row.Radius}) {
		if !x.IsZero() {
			bits = max(bits, x.Log2(), -x.Log2())
		}
	}
	return bits
}

// witnesses returns those of an option's rows that prove its state's finite bound, or nil.
func (j *judge) witnesses(s, r int32) (found []certificate.Witness) {
	j.enlarging(s, r, func() bool {
		found = j.show(s, r, j.stepOf(j.bounding, s, j.second != nil || j.strict(j.side, j.v[s])))
		if found == nil && j.second != nil {
			found = j.tied(s, r)
		}
		return found != nil
	})
	return found
}

// tied returns the witnesses of an option that holds with equality, and holds from the second bound too.
func (j *judge) tied(s, r int32) []certificate.Witness {
	first := j.stepOf(j.bounding, s, false)
	second := j.stepOf(j.second, s, j.strict(j.side, j.v[s]) || j.strict(j.side, j.second.v[s]))
	found := j.show(s, r, first)
	if found == nil || j.also(s, r, found, second, func(w *certificate.Witness) **certificate.Escape { return &w.Second }) {
		return found
	}
	if !j.attains() {
		return nil
	}
	// Among nature's best distributions, one that is best for the second bound: the search is
	// tilted that way, or in a curved ball, where it cannot be exact, kept off the edges that lose.
	tilt := exact.One.Shift(-2 * j.bits)
	tilted := func(r, e int32) exact.Number { return first.gain(r, e).Add(tilt.Mul(second.gain(r, e))) }
	loses := func(r, e int32) bool { return first.closed(r, e) || first.gain(r, e).Sign() < 0 }
	for _, q := range []inequality{{tilted, second.strict, first.closed}, {second.gain, second.strict, loses}} {
		found = j.show(s, r, q)
		if found != nil && j.meets(r, found, first) && j.meets(r, found, second) {
			return found
		}
	}
	return nil
}

// also makes an option's witnesses show a further inequality: by the same distributions, or by numbers of their own in the given place.
func (j *judge) also(s, r int32, found []certificate.Witness, q inequality, place func(*certificate.Witness) **certificate.Escape) bool {
	if j.attains() {
		return j.meets(r, found, q)
	}
	more := j.show(s, r, q)
	for i, w := range more {
		if w.Rule == certificate.Lp || w.Rule == certificate.Weighted {
			*place(&found[i]) = &certificate.Escape{N: w.N, T: w.T}
		}
	}
	return more != nil
}

func (q inequality) accepts(mean exact.Number) bool {
	return mean.Sign() > 0 || mean.IsZero() && !q.strict
}

// meets reports whether the distributions that an option's witnesses exhibit meet an inequality.
func (j *judge) meets(r int32, found []certificate.Witness, q inequality) bool {
	return q.accepts(j.mean(r, found, q))
}

func (j *judge) mean(r int32, found []certificate.Witness, q inequality) exact.Number {
	return exact.SumOf(len(found), func(i int) exact.Number {
		j.load(r+int32(i), q)
		return exact.Dot(witness.Exhibited(&j.step.Row, &found[i]), j.step.Z).Mul(j.chanceOf(r + int32(i)))
	})
}

// load poses nature's problem in a row.
func (j *judge) load(r int32, q inequality) {
	st := &j.step
	j.M.Load(int(r), &st.Row)
	st.Z = st.Z[:0]
	for e := j.M.FirstEdge[r]; e < j.M.FirstEdge[r+1]; e++ {
		st.Z = append(st.Z, j.forNature(q.gain(r, e)))
	}
}

// forNature turns a gain of an inequality into nature's, and back.
func (j *judge) forNature(gain exact.Number) exact.Number {
	if j.attains() {
		return gain
	}
	return gain.Neg()
}

// sure returns about the best mean that the coalition can be sure of in a row, and no more.
func (j *judge) sure(r int32, q inequality) exact.Number {
	j.load(r, q)
	_, gain, most := j.step.Solve(2 * (j.bits + j.extra))
	if j.attains() {
		return gain
	}
	return most.Neg()
}

// show returns witnesses for an option's rows that it meets an inequality, or nil. Several rows share what there is to spare.
func (j *judge) show(s, r int32, q inequality) (found []certificate.Witness) {
	goals := make([]exact.Number, j.After(s, r)-r)
	var mean exact.Number
	for i := 0; i < len(goals) && len(goals) > 1; i++ {
		goals[i] = j.sure(r+int32(i), q)
		mean = mean.Add(goals[i].Mul(j.chance[int(r)+i]))
	}
	for i, goal := range goals {
		w, ok := j.showRow(r+int32(i), q, goal.Sub(mean))
		if !ok {
			return nil
		}
		found = append(found, w)
	}
	return found
}

// showRow looks for a witness that a row's mean gain reaches a goal.
func (j *judge) showRow(r int32, q inequality, goal exact.Number) (certificate.Witness, bool) {
	j.load(r, q)
	st, bits := &j.step, j.bits+j.extra
	reaches := func(gain exact.Number) bool { return q.accepts(j.forNature(gain).Sub(goal)) }
	if !j.attains() {
		return witness.Row(st, flat.Above, bits, reaches)
	}
	closed := make([]bool, len(st.Z))
	for i := range closed {
		closed[i] = q.closed != nil && q.closed(r, j.M.FirstEdge[r]+int32(i))
	}
	if slices.Contains(closed, true) {
		return witness.Avoiding(st, closed, bits, reaches)
	}
	w, found := witness.Row(st, flat.Below, bits, reaches)
	if found || !st.Row.Shape.Curved() {
		return w, found
	}
	// In a tie, nature may have to close the edges that lose, and can then do as it likes.
	for i, z := range st.Z {
		closed[i] = z.Sign() < 0
	}
	return witness.Avoiding(st, closed, bits, reaches)
}
