package reach

import (
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/witness"
)

// Certify writes a Search's Enclosure as a certificate, and has the checker confirm it.
// Its model is the whole one, or the part that the question depends on.
func Certify(ctx context.Context, whole *flat.Model, e *enclosure.Enclosure, answer string) (*certificate.Certificate, error) {
	sub := witness.NewSubject(whole, e.M)
	p, n := newProblem(sub.M, nil), e.M.States()
	lower, upper, rows := make([]exact.Number, n), make([]exact.Number, n), make([]int32, n)
	for s := range n {
		lower[s], upper[s] = e.OwnBounds(int(sub.Order[s]))
		rows[s] = p.optionOf(s, sub.Choice(e.Policy, s))
	}
	k, err := p.bounding(flat.Below, lower, e.Bits).proveLower(ctx, rows)
	if err != nil {
		return nil, err
	}
	c := &certificate.Certificate{
		Lower: sub.Stated(e.Side(e.M.CostSide(flat.Below))), Upper: sub.Stated(e.Side(e.M.CostSide(flat.Above))),
		LowerWitnesses: slices.Concat(k.found...), Ranks: k.stated(),
	}
	if c.UpperWitnesses, err = p.bounding(flat.Above, upper, e.Bits).proveUpper(ctx, rows); err != nil {
		return nil, err
	}
	if err := sub.Seal(ctx, c, answer); err != nil {
		return nil, err
	}
	return c, nil
}

// Replies returns, for a nature that seeks, a distribution for each row that the policy may take, and nil
// where any best reply will do. Together they attain the lower bounds, which a mere best reply may not: it can wait for ever.
func Replies(ctx context.Context, e *enclosure.Enclosure) ([][]exact.Number, error) {
	p, n := newProblem(e.M, nil), e.M.States()
	replies := make([][]exact.Number, e.M.Rows())
	if !p.maximisers.Nature {
		return replies, nil
	}
	lower, rows := make([]exact.Number, n), make([]int32, n)
	for s := range n {
		lower[s], _ = e.OwnBounds(s)
		rows[s] = p.optionOf(s, e.Policy.At(s))
	}
	k, err := p.bounding(flat.Below, lower, e.Bits).proveLower(ctx, rows)
	if err != nil {
		return nil, err
	}
	var row flat.Row
	for s, witnesses := range k.found {
		first, _ := e.M.RowsOf(s)
		if p.maximisers.Agent {
			first = int(rows[s])
		}
		for i := range witnesses {
			e.M.Load(first+i, &row)
			replies[first+i] = exhibited(&row, &witnesses[i])
		}
	}
	return replies, nil
}

func (p *problem) optionOf(s int, choice enclosure.Choice) int32 {
	if p.chance != nil {
		return p.m.FirstRow[s]
	}
	return choice.Row
}

// proveLower finds the witnesses and ranks of a lower bound. Those that hold strictly need no order, and go first, in parallel.
func (b *bounding) proveLower(ctx context.Context, rows []int32) (*ranking, error) {
	k := &ranking{judge: b.judge(), rows: rows, fixed: true, found: make([][]certificate.Witness, len(rows))}
	needed := func(s int32) bool { return b.m.End(int(s)) != flat.Target && !b.trivial(s) }
	if err := b.eachWitness(ctx, rows, needed, true, k.found); err != nil {
		return nil, err
	}
	tight := slices.DeleteFunc(flat.Ascending(len(rows)), func(s int32) bool { return !needed(s) || k.found[s] != nil })
	stuck, err := k.rankAll(ctx, tight)
	if err == nil && len(stuck) > 0 {
		err = b.noWitness(stuck[0])
	}
	return k, err
}

func (b *bounding) proveUpper(ctx context.Context, rows []int32) ([]certificate.Witness, error) {
	found := make([][]certificate.Witness, len(rows))
	needed := func(s int32) bool { return b.m.End(int(s)) != flat.Target }
	if err := b.eachWitness(ctx, rows, needed, false, found); err != nil {
		return nil, err
	}
	for s := range int32(len(rows)) {
		if needed(s) && found[s] == nil {
			return nil, b.noWitness(s)
		}
	}
	return slices.Concat(found...), nil
}

// eachWitness sets found for each state that needs witnesses and has them all.
func (b *bounding) eachWitness(ctx context.Context, rows []int32, needed func(s int32) bool, strictly bool, found [][]certificate.Witness) error {
	return parallel.For(ctx, len(rows), 32, func(from, to int) error {
		j := b.judge()
		for s := int32(from); s < int32(to); s++ {
			collect := func(r int32) bool {
				witnesses := j.witnesses(s, r, strictly)
				found[s] = append(found[s], witnesses...)
				return witnesses != nil
			}
			if needed(s) && !b.passes(s, rows, collect) {
				found[s] = nil
			}
		}
		return nil
	})
}

func (p *problem) noWitness(s int32) error {
	return fmt.Errorf("no witness was found for %s; please report this model", flat.Where(p.m.Names.At(int(s)), ""))
}

// stated returns the ranks as a certificate holds them.
func (k *ranking) stated() map[string]certificate.Number {
	ranks := map[string]certificate.Number{}
	for s, rank := range k.rank {
		if rank > 0 {
			ranks[k.m.Names.At(s)] = certificate.Number(exact.Int(int(rank)))
		}
	}
	return ranks
}
