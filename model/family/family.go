// Package family generates the paper's five benchmark families (its Appendix D).
//
// All are reward models that start in state s0, with the discount 9/10 and L1
// balls of radius 1/20 unless flags say otherwise. The same Spec gives the same
// model on every platform. docs/experiment.md defines each family.
package family

import (
	"cmp"
	"context"
	"io"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model"
)

// Names returns the names of the families.
func Names() []string { return []string{"gridworld", "inventory", "machine", "garnet", "longchain"} }

// Spec picks one model of a family.
type Spec struct {
	Name   string
	States int         // a gridworld takes the nearest square, and a longchain the odd number at or below
	Seed   uint64      // of a garnet
	Flags  model.Flags // applied to the model; a longchain's reward depends on the discount
}

// plan describes a model one state at a time, so that it can be written without being held.
type plan struct {
	states  int
	actions int                       // of a state, at most
	edges   int64                     // at most
	choices func(s int) []flat.Choice // safe for concurrent use
}

func (spec Spec) flags() model.Flags {
	flags, _ := flat.Overlay(flat.Flags{Discount: "9/10", Radius: "1/20"}, flat.Flags(spec.Flags))
	return model.Flags(flags)
}

func (spec Spec) plan() (p plan, err error) {
	discount, err := flat.ParseDiscount(spec.flags().Discount)
	if err := cmp.Or(err, flat.CheckSize(int64(spec.States), 0)); err != nil {
		return p, err
	}
	if discount.Equal(exact.One) {
		return p, fault.New("a benchmark cannot have the discount 1", "use a discount below 1, as in --discount 0.95")
	}
	if spec.States < 3 {
		return p, fault.New("a benchmark cannot have "+strconv.Itoa(spec.States)+" states", "ask for 3 or more, as in --states 256")
	}
	switch spec.Name {
	case "gridworld":
		p = gridworld(spec.States)
	case "inventory":
		p = inventory(spec.States)
	case "machine":
		p = machine(spec.States)
	case "garnet":
		p = garnet(spec.States, spec.Seed)
	case "longchain":
		p, err = longchain(spec.States, discount)
	default:
		err = fault.Unknown("family", spec.Name, Names())
	}
	return p, cmp.Or(err, flat.CheckSize(int64(p.states), p.edges))
}

// Model builds the model.
func (spec Spec) Model(ctx context.Context) (*model.Model, error) {
	const perName = 16 // bytes
	p, err := spec.plan()
	if err != nil {
		return nil, err
	}
	b := flat.NewBuilder()
	size := flat.Size{States: int64(p.states), Rows: int64(p.actions * p.states), Edges: p.edges}
	if err := cmp.Or(b.Reserve(size), memory.Need(perName*size.States, "a model of "+strconv.Itoa(p.states)+" states")); err != nil {
		return nil, err
	}
	for s := range p.states {
		if err := cmp.Or(ctx.Err(), b.Err()); err != nil {
			return nil, err
		}
		b.State("s" + strconv.Itoa(s))
		for _, c := range p.choices(s) {
			c.Set.Norm = 1
			b.Add(c)
		}
	}
	m, err := flat.Wrap[model.Model](b.Model(flat.Header{Rewards: true})).With(spec.flags())
	if err == nil {
		flat.Of(m).Flags = flat.Flags{} // they made the model, and did not change one that was written
	}
	return m, err
}

// Transitions returns an upper bound on the number of the model's transitions, without building it.
func (spec Spec) Transitions() (int64, error) {
	p, err := spec.plan()
	return p.edges, err
}

// WriteCSV streams the model's transitions and rewards in CRAAM's layout, in
// little memory. They are exact fractions, or with rounded set the nearest
// float64 in decimal, for tools that cannot read fractions.
func (spec Spec) WriteCSV(ctx context.Context, w io.Writer, rounded bool) error {
	p, err := spec.plan()
	if err != nil {
		return err
	}
	number := func(out []byte, x exact.Number) []byte {
		if rounded && x.Bits() < 1000 {
			x = exact.Near(x.Float64())
		} else if rounded {
			x = x.Round(17, exact.Nearest)
		}
		return x.AppendText(out)
	}
	if _, err := io.WriteString(w, "idstatefrom,idaction,idstateto,probability,reward\n"); err != nil {
		return err
	}
	block := int(max(1, 1<<14*int64(p.states)/p.edges))
	return parallel.Write(ctx, w, p.states, block, func(out []byte, from, to int) []byte {
		for s := from; s < to; s++ {
			for a, c := range p.choices(s) {
				reward := number(nil, c.Payoff)
				for _, e := range c.Edges {
					for _, id := range [...]int{s, a, e.To} {
						out = append(strconv.AppendInt(out, int64(id), 10), ',')
					}
					out = append(append(append(number(out, e.P), ','), reward...), '\n')
				}
			}
		}
		return out
	})
}
