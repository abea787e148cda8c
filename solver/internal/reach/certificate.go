package reach

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/witness"
)

// proof is one side of a certificate: what must be found for all states before any one's witnesses can be.
type proof struct {
	*bounding
	policy []int32
	ranks  []int32 // of a lower bound on a probability; else nil
	growth *growth // nil unless some bound claims an infinity
	large  exact.Number
}

func (s *search) newProof(ctx context.Context, side flat.Side) (*proof, error) {
	p := &proof{bounding: s.bounding(side, s.bounds(side), s.e.Bits).withSecond(s.second[side]), policy: s.e.Policy.Row}
	if s.goal == flat.Reach && side == flat.Below {
		return p, p.findRanks(ctx)
	}
	found := s.infinities[side]
	if found != nil && found.claimed {
		p.growth = s.newGrowth(found)
		return p, p.findLarge(ctx)
	}
	return p, nil
}

// needed reports whether a state has witnesses.
func (p *proof) needed(s int32) bool {
	return p.M.End(int(s)) == flat.Open && !p.void(s) && (p.ranks == nil || !p.trivial(s))
}

// findRanks ranks the states at which floats do not show every step to be strict.
func (p *proof) findRanks(ctx context.Context) error {
	k := newRanking(p.bounding, make([]int32, len(p.v)))
	k.fixed, p.ranks = true, k.rank
	tight := make([]bool, len(p.v))
	err := parallel.For(ctx, len(tight), 256, func(from, to int) error {
		j := p.judge()
		for s := int32(from); s < int32(to); s++ {
			k.rows[s] = p.optionOf(p.policy, s)
			strict := func(r int32) bool { return j.inFloats(p.bounding, s, r) > 0 || !j.plainlyLevel(s, r) && j.proves(s, r) }
			tight[s] = p.needed(s) && (p.maximisers.Agent && !strict(k.rows[s]) || !p.maximisers.Agent && !p.Every(s, strict))
		}
		return nil
	})
	if err != nil {
		return err
	}
	stuck, err := k.rankAll(ctx, p.statesWhere(func(s int32) bool { return tight[s] }))
	if err == nil && len(stuck) > 0 {
		err = witness.Missing(p.M, int(stuck[0]))
	}
	return err
}

// findLarge finds the bases of the infinite bounds, and a number that can stand for them in every step.
func (p *proof) findLarge(ctx context.Context) error {
	j := p.judge()
	for _, s := range p.growth.Order {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !j.setBase(p.growth, s) {
			return witness.Missing(p.M, int(s))
		}
	}
	p.large = j.largest
	var lock sync.Mutex
	return parallel.For(ctx, len(p.v), 256, func(from, to int) (err error) {
		j := p.judge()
		for s := int32(from); s < int32(to) && err == nil; s++ {
			if p.needed(s) && !p.growth.Has(s) && slices.ContainsFunc(p.M.Graph().Next(s), p.growth.Has) {
				_, _, err = p.ofState(j, s)
			}
		}
		lock.Lock()
		defer lock.Unlock()
		p.large = exact.Max(p.large, j.largest)
		return err
	})
}

func (p *proof) ofOption(j *judge, s, r int32) []certificate.Witness {
	switch {
	case p.ranks != nil:
		return (&ranking{judge: j, rank: p.ranks}).ranked(s, r)
	case p.v[s].IsInf():
		return j.growing(p.growth, s, r)
	}
	return j.witnesses(s, r)
}

// ofState returns the witnesses of a state, for its rows from the first on.
func (p *proof) ofState(j *judge, s int32) (first int32, found []certificate.Witness, err error) {
	coalition, hint := p.coalition(p.side), p.optionOf(p.policy, s)
	if !coalition.Agent {
		hint = p.M.FirstRow[s]
	}
	first, passes := coalition.Forces(s, hint, func(r int32) bool {
		witnesses := p.ofOption(j, s, r)
		found = append(found, witnesses...)
		return witnesses != nil
	})
	if !passes {
		err = witness.Missing(p.M, int(s))
	}
	return first, found, err
}

// certify writes the bounds as a certificate, and has the checker confirm it. The
// model is the whole one, of which the search may have the part that the question depends on.
func (s *search) certify(ctx context.Context, whole *flat.Model, answer string) (*certificate.Certificate, error) {
	d := witness.Begin(whole, s.M)
	place := make([]int32, s.M.States())
	for i, state := range d.State {
		if state >= 0 {
			place[state] = int32(i)
		}
	}
	stated := map[flat.Side]draft.Side[certificate.Witness]{}
	for _, side := range sides {
		p, err := s.newProof(ctx, side)
		if err != nil {
			return nil, err
		}
		stated[side] = p.stated(d, place)
	}
	return d.Seal(ctx, answer, draft.Level[certificate.Witness]{Lower: stated[flat.Below], Upper: stated[flat.Above]})
}

// stated returns the proof by the canonical order, in which each state has a place.
func (p *proof) stated(d *witness.Draft, place []int32) draft.Side[certificate.Witness] {
	side := draft.Side[certificate.Witness]{Large: p.large, Bounds: d.Column(func(s int32) (exact.Number, bool) { return p.v[s], true })}
	ranks := p.ranks
	g := p.growth
	if g != nil {
		ranks = g.Rank
		side.Base = d.Column(func(s int32) (exact.Number, bool) { return p.inward(g.baseOf(s)), !g.baseOf(s).IsZero() })
	}
	if ranks != nil {
		side.Ranks = d.Column(func(s int32) (exact.Number, bool) { return exact.Int(int(ranks[s])), ranks[s] > 0 })
	}
	if p.second != nil {
		side.Second = d.Column(func(s int32) (exact.Number, bool) {
			return p.second.v[s], !p.v[s].IsInf() && !p.second.v[s].Equal(p.v[s])
		})
	}
	side.Witnesses = func() func(int) ([]certificate.Witness, error) {
		j := p.judge()
		return func(i int) ([]certificate.Witness, error) {
			s := d.State[i]
			first, found, err := p.ofState(j, s)
			for k := range found {
				p.name(&found[k], s, first+int32(k), place)
			}
			slices.SortFunc(found, func(a, b certificate.Witness) int { return cmp.Compare(a.Action, b.Action) })
			return found, err
		}
	}
	return side
}

// name completes a witness, and puts its lists into the canonical order of the row's successors.
func (p *problem) name(w *certificate.Witness, s, r int32, place []int32) {
	w.State, w.Action = p.M.Names.At(int(s)), p.M.Action(int(r))
	first, end := p.M.EdgesOf(int(r))
	order := parallel.Ascending(end - first)
	slices.SortFunc(order, func(i, j int32) int {
		a, b := first+int(i), first+int(j)
		return cmp.Or(p.M.ScenarioOf(a)-p.M.ScenarioOf(b), cmp.Compare(place[p.M.To[a]], place[p.M.To[b]]))
	})
	lists := []*[]certificate.Number{&w.X, &w.T}
	for _, more := range []*certificate.Escape{w.Escape, w.Second} {
		if more != nil {
			lists = append(lists, &more.T)
		}
	}
	for _, list := range lists {
		before := *list
		*list = slices.Clone(before)
		for i := range before {
			(*list)[i] = before[order[i]]
		}
	}
}

// replies returns a distribution for each row that the policy may take, and nil where any best reply will do.
// Together they attain the bounds that rest on nature, which a mere best reply may not: it can wait for ever.
func (s *search) replies(ctx context.Context) ([][]exact.Number, error) {
	replies, side := make([][]exact.Number, s.M.Rows()), flat.Side(!s.maximisers.Nature)
	if s.goal == flat.Reach && side == flat.Above {
		return replies, nil
	}
	p, err := s.newProof(ctx, side)
	if err != nil {
		return nil, err
	}
	return replies, parallel.For(ctx, len(p.v), 32, func(from, to int) error {
		j := p.judge()
		for state := int32(from); state < int32(to); state++ {
			if !p.needed(state) {
				continue
			}
			r := p.optionOf(p.policy, state)
			for i, w := range p.ofOption(j, state, r) {
				s.M.Load(int(r)+i, &j.step.Row)
				replies[int(r)+i] = witness.Exhibited(&j.step.Row, &w)
			}
		}
		return nil
	})
}
