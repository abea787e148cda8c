package certificate_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/family"
)

// BenchmarkVerify reads and checks about 10^5 witnesses, for one step of many states and for many steps of few.
func BenchmarkVerify(b *testing.B) {
	for _, c := range []struct {
		name   string
		states int
		flags  model.Flags
	}{
		{"L1", 20_000, model.Flags{}}, {"L2", 20_000, model.Flags{Norm: "2"}}, {"box", 20_000, model.Flags{Norm: "inf"}},
		{"horizon", 200, model.Flags{Horizon: "100"}}, {"long horizon", 4, model.Flags{Horizon: "5000"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			m, err := family.Spec{Name: "garnet", States: c.states, Flags: c.flags}.Model(background)
			sample.Must(b, err)
			text := written(b, solved(b, m))
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				proof, err := certificate.Read(background, strings.NewReader(text), "proof.json")
				sample.Must(b, err)
				_, err = certificate.Check(background, m, proof)
				sample.Must(b, err)
			}
		})
	}
}

// acyclic returns bounds of 15 digits on reaching the last of n states. Like a model from the PRISM language, it has mostly
// certain steps, some choices, and few distinct probabilities. Its relation asks for version 3.
func acyclic(b *testing.B, n int) *draft.Certificate[certificate.Witness] {
	name := func(s int) string { return fmt.Sprintf("%07d", min(s, n-1)) }
	spec := model.Spec{Target: []string{name(n - 2)}, Threshold: new(big.Rat), Relation: ">"}
	for s := range n {
		to := func(ahead int, num, den int64) model.Transition {
			return model.Transition{To: name(s + ahead), P: big.NewRat(num, den)}
		}
		actions := []model.Action{{Next: []model.Transition{to(1+s%5, 1, 1)}}}
		switch {
		case s >= n-20 || s%4 < 2:
		case s%8 == 2:
			actions[0].Next = []model.Transition{to(2, 49, 50), to(min(n-s-1, 500), 1, 50)}
		case s%8 == 3:
			actions[0].Next = []model.Transition{to(1, 1, 4), to(3, 1, 4), to(7, 1, 4), to(16, 1, 4)}
		default:
			actions = append(actions, model.Action{Name: "other", Next: []model.Transition{to(9, 1, 1)}})
		}
		spec.States = append(spec.States, model.State{Name: name(s), Actions: actions})
	}
	m, _ := flat.Of(sample.Build(b, spec)).Canonical()
	side := func(way exact.Direction) draft.Side[certificate.Witness] {
		var row flat.Row
		v := make([]exact.Number, n)
		v[n-2] = exact.One
		for s := n - 3; s >= 0; s-- {
			for r, end := m.RowsOf(s); r < end; r++ {
				m.Load(r, &row)
				v[s] = exact.Max(v[s], exact.SumOf(len(row.To), func(j int) exact.Number { return row.Centre[j].Mul(v[row.To[j]]) }).RoundPlaces(15, way))
			}
		}
		return draft.Side[certificate.Witness]{
			Bounds: func(s int) (exact.Number, bool) { return v[s], true },
			Ranks:  func(s int) (exact.Number, bool) { return exact.Int(n - s), true },
		}
	}
	return &draft.Certificate[certificate.Witness]{M: m, Levels: []draft.Level[certificate.Witness]{{Lower: side(exact.Down), Upper: side(exact.Up)}}}
}

// BenchmarkCompact makes and writes, and reads and checks, the compact form for 200,000 states.
func BenchmarkCompact(b *testing.B) {
	d, text := acyclic(b, 200_000), ""
	b.Run("seal", func(b *testing.B) {
		for b.Loop() {
			c, err := certificate.Seal(background, d)
			sample.Must(b, err)
			text = written(b, c)
		}
		b.ReportMetric(float64(len(text))/float64(d.M.States()), "B/state")
	})
	b.Run("verify", func(b *testing.B) {
		for b.Loop() {
			_, err := certificate.Check(background, flat.Wrap[model.Model](d.M), read(b, text))
			sample.Must(b, err)
		}
	})
}
