package estimate

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"unsafe"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
)

// maxTries bounds how often one row was tried, so that two counts can be added in an int64.
const maxTries = 1_000_000_000_000_000_000

var errTooManyTries = fault.Limit("an action of a state was tried past the limit of 10^18 times", "check the counts")

// key tells transitions apart.
type key struct {
	from, action, to int32
	done             bool
}

// transition is all the steps that have one key.
type transition struct {
	key
	line   int // of the first
	count  int64
	payoff exact.Number // of the first
	others *others      // nil if all have that payoff
}

// others are the steps of a transition whose payoff is not that of its first.
type others struct {
	count int64
	total exact.Total
}

func (t *transition) add(count int64, payoff exact.Number) error {
	if t.count == 0 {
		t.payoff = payoff
	} else if !payoff.Equal(t.payoff) {
		if t.others == nil {
			t.others = new(others)
		}
		t.others.count += count
		t.others.total.Add(payoff, count)
	}
	return t.repeat(count)
}

// repeat counts steps, whose payoff is that of the first unless the caller has seen to it.
func (t *transition) repeat(count int64) error {
	if count > maxTries-t.count {
		return errTooManyTries
	}
	t.count += count
	return nil
}

// mean returns the mean payoff.
func (t *transition) mean() exact.Number {
	if t.others == nil {
		return t.payoff
	}
	return t.payoff.Mul(whole(t.count - t.others.count)).Add(t.others.total.Sum()).Quo(whole(t.count)).Reduce()
}

// tally is all that is kept of a log.
type tally struct {
	states, actions names
	seed            maphash.Seed
	places          index        // of the transitions, from 1
	transitions     []transition // in order of appearance
	least, most     exact.Number // of all payoffs
	inside          [2]float64   // a payoff whose float is between these is surely between those, which spares comparing long decimals
}

func newTally() tally {
	return tally{states: newNames("state"), actions: newNames("action"), seed: maphash.MakeSeed(), places: newIndex()}
}

// find returns the place of a transition, which the caller then adds to.
func (t *tally) find(from, action, to string, done bool, line int) (int32, error) {
	k := key{t.states.code(from), t.actions.code(action), t.states.code(to), done}
	hash := uint32(maphash.Comparable(t.seed, k))
	slot, known := t.places.seek(hash, hash)
	for ; known != 0; slot, known = t.places.seek(hash, slot+1) {
		if t.transitions[known-1].key == k {
			return int32(known - 1), nil
		}
	}
	at := int32(len(t.transitions))
	if at > 0 && at%(1<<18) == 0 {
		// Beside itself a transition takes its share of two indexes, and later an edge of the model.
		bytes := 6 * int64(unsafe.Sizeof(transition{})) << 18
		if cap(t.transitions)-int(at) < 1<<18 { // the list is about to double
			bytes += 2 * int64(unsafe.Sizeof(transition{})) * int64(at)
		}
		if err := cmp.Or(t.checkDiscrete(), memory.Need(bytes, fmt.Sprintf("a log of more than %d distinct transitions", at))); err != nil {
			return 0, err
		}
	}
	t.places.put(slot, hash, uint32(at)+1)
	t.transitions = append(grown(t.transitions, 1), transition{key: k, line: line})
	return at, cmp.Or(t.states.fault, t.actions.fault, flat.CheckSize(int64(len(t.states.texts)), int64(len(t.transitions))))
}

// add counts steps of a transition.
func (t *tally) add(at int32, count int64, payoff exact.Number) error {
	if near := payoff.Float64(); !(t.inside[0] < near && near < t.inside[1]) {
		t.widen(payoff)
	}
	return t.transitions[at].add(count, payoff)
}

// widen takes a payoff into the least and the most.
func (t *tally) widen(payoff exact.Number) {
	switch {
	case t.transitions[0].count == 0:
		t.least, t.most = payoff, payoff
	case payoff.Less(t.least):
		t.least = payoff
	case t.most.Less(payoff):
		t.most = payoff
	default:
		return
	}
	const underflow = 1e-300
	least, most := t.least.Float64(), t.most.Float64()
	t.inside = [2]float64{least + slack*math.Abs(least) + underflow, most - slack*math.Abs(most) - underflow}
}

// checkDiscrete refuses states or actions that are measurements: numbers with fractions that hardly ever recur.
func (t *tally) checkDiscrete() error {
	for _, n := range []*names{&t.states, &t.actions} {
		if n.given || n.measured < 2 || n.measured < 5 && !n.fine {
			continue
		}
		if steps := countSteps(t.transitions); steps.Less(exact.Int(2 * n.measured)) {
			return fault.New(
				fmt.Sprintf("the %ss look like continuous measurements: %v steps have %d different ones, such as %s", n.what, steps, len(n.texts), fault.Quote(n.example)),
				"round or bin them into a few discrete "+n.what+"s that recur")
		}
	}
	return nil
}

func countSteps(all []transition) exact.Number {
	var steps exact.Total
	for i := range all {
		steps.Add(exact.One, all[i].count)
	}
	return steps.Sum()
}

// sorted returns the transitions in the order of their keys. They are dealt to their states, which then have few each to sort.
func sorted(all []transition, states int) []transition {
	next := make([]int32, states+1)
	for i := range all {
		next[all[i].from+1]++
	}
	for s := range states {
		next[s+1] += next[s]
	}
	out := make([]transition, len(all))
	for _, t := range all {
		out[next[t.from]] = t
		next[t.from]++
	}
	start := int32(0)
	for _, end := range next {
		slices.SortFunc(out[start:end], func(a, b transition) int { return cmp.Or(int(a.action-b.action), int(a.to-b.to), a.line-b.line) })
		start = end
	}
	return out
}

// merged joins sorted transitions that have come to share a key.
func merged(all []transition) ([]transition, error) {
	out := all[:0]
	for _, t := range all {
		last := len(out) - 1
		if last < 0 || out[last].key != t.key {
			out = append(out, t)
			continue
		}
		if err := out[last].add(t.count, t.mean()); err != nil {
			return nil, fault.At(t.line, err)
		}
		if t.others != nil && out[last].others == nil {
			out[last].others = new(others)
		}
	}
	return out, nil
}
