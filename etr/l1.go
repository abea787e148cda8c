package etr

import (
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
)

// l1Rule is sound for any θ among the gains. The best has the mass 1 − δ/2 at or above it.
func l1Rule(r *witnessed) (sound, gain smt.Term) {
	half := exact.Frac(1, 2)
	theta := r.quantile(exact.One.Sub(r.row.Radius.Mul(half)), func(j int32) exact.Number { return r.row.Centre[j] })
	raised := smt.Each(len(r.z), func(j int) smt.Term { return larger(r.z[j], theta) })
	moved := smt.Mul(smt.Number(half), smt.Number(r.row.Radius), smt.Sub(smt.Tree("larger", r.z), theta))
	return smt.True, smt.Add(smt.Dot(smt.Numbers(r.row.Centre), raised), moved)
}
