package etr

import (
	"fmt"
	"slices"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
)

// maxUnrolled bounds the transitions of all steps together. Each takes some 600 bytes of the script.
const maxUnrolled = 1_000_000

// shorter returns the end of the symbols and of the comments for k steps.
func shorter(m *flat.Model, k int) (suffix, about string) {
	if k == *m.Horizon {
		return "", ""
	}
	return fmt.Sprintf("_k%d", k), fmt.Sprintf(", for a horizon of %d", k)
}

// unroll plans v_k = T v_(k−1) for each k.
func unroll(b *bellman) error {
	m, role := b.m, defined
	if b.literal {
		role = unknownValue
	}
	needs, err := b.needs()
	if err != nil {
		return err
	}
	var from *stage
	for turn, needed := range slices.Backward(needs) {
		st := &stage{from: from, turn: turn, groups: [][]state{withRole(needed, role)}}
		for i, s := range needed {
			if over(m, turn, int(s)) {
				st.groups[0][i] = state{int(s), constant, m.Start(int(s))}
			}
		}
		st.suffix, st.about = shorter(m, *m.Horizon-turn)
		b.stages, from = append(b.stages, st), st
	}
	return nil
}

// over reports whether a run that is in a state after so many steps has ended.
func over(m *flat.Model, turn, s int) bool { return turn == *m.Horizon || m.End(s) != flat.Open }

// needs returns the states whose values matter after each number of steps. In the literal system all do.
func (b *bellman) needs() (needs [][]int32, err error) {
	m, needed, size := b.m, parallel.Ascending(b.m.States()), 0
	if !b.literal && m.Threshold != nil {
		needed = []int32{int32(m.Initial)}
	}
	for turn := 0; len(needed) > 0; turn++ {
		var successors []int32
		for _, s := range needed {
			if !over(m, turn, int(s)) {
				rows, _ := taken(m, turn, int(s))
				for _, r := range rows {
					successors = append(successors, m.To[m.FirstEdge[r]:m.FirstEdge[r+1]]...)
				}
			}
		}
		size += max(len(successors), len(needed))
		if size > maxUnrolled {
			return nil, fault.Limit(fmt.Sprintf("unrolled for a horizon of %d, the system is past the limit of 10^6 transitions", *m.Horizon),
				"use a shorter --horizon; rmdp decide --z3 finds a proof and has Z3 check it")
		}
		needs = append(needs, needed)
		slices.Sort(successors)
		if !b.literal || len(successors) == 0 {
			needed = slices.Compact(successors)
		}
	}
	const stageBytes, entryBytes = 256, 128
	return needs, memory.Need(int64(len(needs))*stageBytes+int64(size)*entryBytes, "the unrolled system")
}

// auditHorizon asks that the bounds for each number of steps respect one step from those for one fewer.
func auditHorizon(a *auditSide) {
	m, n := a.m, *a.m.Horizon
	if len(a.c.Steps) != max(n-1, 0) {
		a.require(smt.False, "the horizon is %d, and there are %d steps", n, len(a.c.Steps))
		return
	}
	from := &level{bounds: map[int]bound{}}
	for s := range m.States() {
		from.bounds[s] = known(m.Start(s))
	}
	for k := min(n, 1); k <= n && a.Err() == nil; k++ {
		stated := a.top()
		if k < n {
			stated = a.c.Steps[k-1]
		}
		suffix, about := shorter(m, k)
		at := a.level(stated, suffix, about)
		step := a.plainStep(at, from)
		step.turn = n - k
		step.over = func(s int) (value, holds smt.Term) {
			return smt.Number(m.Start(s)), smt.Truth(k == 0 || m.End(s) == flat.Target)
		}
		a.step(step)
		from = at
	}
}
