//go:build proof

package proof_test

import (
	"encoding/json"
	"maps"
	"math/big"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/sample"
)

type number = certificate.Number

func numberOf(x *big.Rat) number { return number(exact.FromRat(x)) }

func plus(x number, y *big.Rat) number {
	if x.Inf() != 0 {
		return x
	}
	return numberOf(new(big.Rat).Add(x.Rat(), y))
}

func (d dice) step() *big.Rat {
	return sample.Rat(pick(d, "", "-") + pick(d, "1e-40", "1e-11", "1e-6", "0.01", "1/4", "1/2", "1"))
}

func (d dice) nudge(x number) number {
	return pick(d, plus(x, d.step()), plus(x, d.step()), number(exact.Number(x).Neg()), numberOf(big.NewRat(int64(d.IntN(3)), 2)))
}

func (d dice) nudgeOne(xs []number) {
	if len(xs) > 0 {
		j := d.IntN(len(xs))
		xs[j] = d.nudge(xs[j])
	}
}

func (d dice) numbers(n int) (xs []number) {
	for _, x := range d.distribution(n) {
		xs = append(xs, numberOf(x))
	}
	return xs
}

// side is the lower or upper half of one level of a certificate.
type side struct {
	bounds    map[string]number
	witnesses *[]certificate.Witness
}

// sides go from the shortest horizon to the longest, lower before upper.
func sides(c *certificate.Certificate) (all []side) {
	for k := range c.Steps {
		s := &c.Steps[k]
		all = append(all, side{s.Lower, &s.LowerWitnesses}, side{s.Upper, &s.UpperWitnesses})
	}
	return append(all, side{c.Lower, &c.LowerWitnesses}, side{c.Upper, &c.UpperWitnesses})
}

// loosen moves the bounds apart, so that a rule's conditions decide and not the last inequality.
func loosen(c *certificate.Certificate) {
	for i, s := range sides(c) {
		for name, x := range s.bounds {
			s.bounds[name] = plus(x, big.NewRat(int64(100*(i/2+1)*(i%2*2-1)), 1))
		}
	}
}

// edit makes one change, and reports whether only the Go checker must notice it.
func (d dice) edit(c *certificate.Certificate, states []string) (formal bool) {
	s, name := pick(d, sides(c)...), pick(d, states...)
	switch choice := d.IntN(20); {
	case c.Format == certificate.Format3 && d.oneIn(3):
		return d.editVersion3(c, s, name)
	case choice < 11 && len(*s.witnesses) > 0:
		return d.editWitness(s.witnesses, states) && c.Format == certificate.Format
	case choice == 11:
		delete(s.bounds, name)
	case choice == 12:
		delete(s.bounds, name)
		*s.witnesses = slices.DeleteFunc(*s.witnesses, func(w certificate.Witness) bool { return w.State == name })
	case choice == 13:
		c.Ranks = maps.Collect(maps.All(c.Ranks))
		c.Ranks[name] = pick(d, d.nudge(c.Ranks[name]), c.Ranks[pick(d, states...)])
	case choice == 14 && len(c.Steps) > 0:
		slices.Reverse(c.Steps)
		c.Steps = c.Steps[d.IntN(2):]
	case choice == 15 && c.Threshold != nil && d.oneIn(2):
		c.Threshold, c.State = new(d.nudge(*c.Threshold)), pick(d, c.State, &name)
		return true
	case choice == 15:
		c.Answer = pick(d, "yes", "no", "")
	case choice == 16:
		by := d.step()
		for name, x := range s.bounds {
			s.bounds[name] = plus(x, by)
		}
	case s.bounds != nil:
		s.bounds[name] = pick(d, d.nudge(s.bounds[name]), s.bounds[pick(d, states...)])
	}
	return false
}

// editVersion3 changes what that version adds, also where the objective has no use for it.
func (d dice) editVersion3(c *certificate.Certificate, s side, name string) (formal bool) {
	total := pick(d, &c.LowerTotal, &c.UpperTotal)
	change := func(numbers *map[string]number, x number) {
		*numbers = maps.Collect(maps.All(*numbers))
		(*numbers)[name] = x
	}
	switch choice := d.IntN(9); {
	case choice == 0 && c.Answer != "":
		c.Relation = pick(d, "", ">=", ">", "<=", "<", "=")
		return true
	case choice == 1 && len(*s.witnesses) > 0:
		w := &(*s.witnesses)[d.IntN(len(*s.witnesses))]
		w.Second = pick(d, nil, &certificate.Escape{N: d.nudge(w.N), T: pick(d, nil, w.T, d.numbers(len(w.T)+1))})
	case choice == 2:
		change(&total.Second, d.nudge(total.Second[name]))
	case choice == 3:
		delete(total.Second, name)
	case choice == 4:
		change(&total.Base, d.nudge(total.Base[name]))
	case choice == 5:
		change(&total.Ranks, numberOf(big.NewRat(int64(d.IntN(7)-1), 2)))
	case choice == 6:
		total.Large = d.nudge(total.Large)
	case s.bounds != nil:
		s.bounds[name] = number(exact.Inf(pick(d, -1, 1)))
	}
	return false
}

// leaveOut drops all witnesses, or about half of them.
func (d dice) leaveOut(c *certificate.Certificate) {
	among := pick(d, 1, 2)
	for _, s := range sides(c) {
		*s.witnesses = slices.DeleteFunc(*s.witnesses, func(certificate.Witness) bool { return d.oneIn(among) })
	}
}

// compact rewrites every map of numbers in a file as a list, from the words of docs/certificates.md.
func (t trial) compact(file []byte) []byte {
	states := slices.Sorted(slices.Values(t.m.States()))
	var rewrite func(value any)
	rewrite = func(value any) {
		object, _ := value.(map[string]any)
		for _, key := range []string{"lower", "upper", "ranks", "second", "base"} {
			if byName, stated := object[key].(map[string]any); stated {
				object[key+"_list"] = asList(states, byName)
				delete(object, key)
			}
		}
		steps, _ := object["steps"].([]any)
		for _, inner := range append(steps, object["lower_total"], object["upper_total"]) {
			if inner != nil {
				rewrite(inner)
			}
		}
	}
	var whole any
	sample.Must(t, json.Unmarshal(file, &whole))
	rewrite(whole)
	text, err := json.Marshal(whole)
	sample.Must(t, err)
	return text
}

func asList(states []string, byName map[string]any) []any {
	list, written := []any{}, []any{}
	for _, name := range states {
		x, stated := byName[name]
		switch place := slices.Index(written, x); {
		case !stated:
			list = append(list, -1)
		case place >= 0:
			list = append(list, place)
		default:
			list, written = append(list, x), append(written, x)
		}
	}
	return list
}

var rules = []certificate.Rule{
	certificate.Centre, certificate.Distribution, certificate.L1, certificate.Box, certificate.Lp,
	certificate.Weighted, certificate.Shared, certificate.Scenario, certificate.Scenarios,
}

// editWitness reports whether it may have made a witness repeat, or given it a key that version 1 lacks.
func (d dice) editWitness(list *[]certificate.Witness, states []string) (newer bool) {
	i := d.IntN(len(*list))
	w, other := &(*list)[i], &(*list)[d.IntN(len(*list))]
	switch choice := d.IntN(16); {
	case choice == 0:
		*list = slices.Delete(*list, i, i+1)
	case choice == 1:
		*list = append(*list, *w)
	case choice == 2:
		w.State, w.Action = pick(d, w.State, pick(d, states...)), other.Action
		return true
	case choice == 3:
		w.Rule = pick(d, rules...)
	case choice == 4:
		w.Theta, w.Mu = d.nudge(w.Theta), d.nudge(w.Mu)
	case choice == 5:
		w.X, w.T = w.X[min(1, len(w.X)):], append(w.T, number{})[:d.IntN(len(w.T)+2)]
	case w.Escape != nil && choice < 11:
		w.Escape.N = d.nudge(w.Escape.N)
		d.nudgeOne(w.Escape.T)
	default:
		d.editNumbers(w, other, *list)
	}
	return false
}

// editNumbers changes what the witness's rule reads, and often keeps a sum at 1.
func (d dice) editNumbers(w, other *certificate.Witness, all []certificate.Witness) {
	by := d.step()
	against := new(big.Rat).Neg(by)
	switch {
	case w.Rule == certificate.Centre:
		w.Rule, w.X = certificate.Distribution, d.numbers(1+d.IntN(3))
	case len(w.X) > 0 && d.oneIn(4):
		d.nudgeOne(w.X)
	case len(w.X) > 0:
		from, to := d.IntN(len(w.X)), d.IntN(len(w.X))
		w.X[from] = plus(w.X[from], against)
		w.X[to] = plus(w.X[to], by)
	case w.Rule == certificate.Scenario:
		w.Index = numberOf(big.NewRat(int64(d.IntN(9)-2), 2))
	case w.Rule == certificate.Shared && d.oneIn(3):
		w.P = plus(w.P, by)
		other.P = plus(other.P, against)
	case len(w.T) > 0 && d.oneIn(2):
		d.nudgeOne(w.T)
	case d.oneIn(3):
		w.N = d.nudge(w.N)
	default:
		n := d.nudge(w.N)
		for i := range all {
			if all[i].State == w.State {
				all[i].N = n
			}
		}
	}
}

// garble changes, drops or adds one byte.
func (d dice) garble(text []byte) []byte {
	at := d.IntN(len(text))
	return slices.Concat(text[:at], []byte{pick(d, []byte(`0189-+.e/\u" ,:{}[]`)...)}[:d.IntN(2)], text[at+d.IntN(2):])
}
