package certificate

import (
	"context"
	"maps"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// side is the lower or the upper half of a certificate. The two are checked apart.
type side struct {
	m   *flat.Model // canonical
	c   *Certificate
	own flat.Side // in the model's own terms
	top *column   // the bounds on the model's own values

	// complete, if set, takes the place of backup.check while the certificate is made.
	complete func(context.Context, *backup) error
}

func newSides(m *flat.Model, c *Certificate) (lower, upper *side) {
	return &side{m: m, c: c, own: flat.Below, top: newColumn(m)}, &side{m: m, c: c, own: flat.Above, top: newColumn(m)}
}

func (d *side) String() string {
	if d.own == flat.Below {
		return "lower"
	}
	return "upper"
}

// sign is 1 on the lower side and −1 on the upper: the direction in which a bound claims more.
func (d *side) sign() int { return -d.own.Sign() }

// margin is 1 if a bound lies strictly on this side of x, 0 if it is x, and else −1. Both are in the model's own terms.
func (d *side) margin(bound, x exact.Number) int { return d.sign() * x.Cmp(bound) }

// gainSide is the side from which the witnesses must bound nature's optimum.
func (d *side) gainSide() flat.Side { return d.m.GainSide(d.m.CostSide(d.own)) }

// table is a map from states to numbers, in both of the forms that it may take.
type table struct {
	key    string
	byName *map[string]Number
	list   *List
}

func (t table) stated() bool { return len(*t.byName) > 0 || !t.list.IsZero() }

func (c *Certificate) ranks() table { return table{"ranks", &c.Ranks, &c.RanksList} }

func (s *Step) bounds(side flat.Side) table {
	if side == flat.Below {
		return table{"lower", &s.Lower, &s.LowerList}
	}
	return table{"upper", &s.Upper, &s.UpperList}
}

func (t *Total) second() table   { return table{"second", &t.Second, &t.SecondList} }
func (t *Total) ranks() table    { return table{"ranks", &t.Ranks, &t.RanksList} }
func (t *Total) base() table     { return table{"base", &t.Base, &t.BaseList} }
func (t *Total) tables() []table { return []table{t.second(), t.ranks(), t.base()} }

// column holds a number, in the model's own terms, for some of the states. That of the others reads as 0.
type column struct {
	states  []int32        // that have a number, ascending
	place   []int32        // by state: of its number, or 0
	numbers []exact.Number // the first is 0
	gains   []exact.Number // of bounds, by place: what nature gains by moving there
}

func newColumn(m *flat.Model) *column { return &column{place: make([]int32, m.States())} }

func (b *column) has(s int) bool        { return b.place[s] > 0 }
func (b *column) at(s int) exact.Number { return b.numbers[b.place[s]] }

// load replaces a column's numbers by the stated ones, in time that does not grow with the model.
func (d *side) load(b *column, stated table) error {
	for _, s := range b.states {
		b.place[s] = 0
	}
	list := stated.list
	b.numbers = append(slices.Grow(b.numbers[:0], 1+len(list.numbers)+len(*stated.byName)), exact.Number{})
	if !list.IsZero() {
		if int(list.states[len(list.states)-1]) >= d.m.States() {
			return invalid("%s_list goes past the model's %d states", stated.key, d.m.States())
		}
		for i, s := range list.states {
			b.place[s] = 1 + list.places[i]
		}
		for _, x := range list.numbers {
			b.numbers = append(b.numbers, exact.Number(x))
		}
		b.states = list.states
		return nil
	}
	b.states = make([]int32, 0, len(*stated.byName))
	for name, x := range *stated.byName {
		s, found := d.m.Names.Find(name)
		if !found {
			return d.strays(stated)
		}
		b.place[s] = int32(len(b.numbers))
		b.states, b.numbers = append(b.states, int32(s)), append(b.numbers, exact.Number(x))
	}
	slices.Sort(b.states)
	return nil
}

// read returns a new column with the stated numbers.
func (d *side) read(stated table) (*column, error) {
	b := newColumn(d.m)
	return b, d.load(b, stated)
}

// loadBounds is load for this side's bounds of a level.
func (d *side) loadBounds(b *column, level int) error {
	err := d.load(b, d.c.level(level).bounds(d.own))
	if err != nil || isTotal(d.m) {
		return err
	}
	b.gains = slices.Grow(b.gains[:0], len(b.numbers))
	for _, x := range b.numbers {
		if x.IsInf() {
			return invalid("it has an infinite %v bound, which only payoffs at discount 1 without a horizon can have", d)
		}
		b.gains = append(b.gains, d.gain(x))
	}
	return nil
}

// gain is what nature gains by moving to a state that is worth x.
func (d *side) gain(x exact.Number) exact.Number { return d.m.Ahead(d.m.AsCost(x)) }

// strays is the error of a map in which some keys are not states.
func (d *side) strays(stated table) error {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(*stated.byName)), func(name string) bool {
		_, found := d.m.Names.Find(name)
		return found
	})
	return invalid("the keys of %s name states that do not exist: %s", stated.key, fault.List(names))
}
