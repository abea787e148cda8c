// Package tally counts the steps of a log, whatever its layout.
//
// A reader gives each name a code and adds steps between codes. Only Finish can
// tell what the names mean: whether 1.0 is 1, and whether NA is a state or a gap,
// depends on all the others. Memory follows the distinct transitions.
package tally

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"unsafe"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
)

// Options say how the names of states are read.
type Options struct {
	Missing   []string    // words that stand for a missing state
	Variables []string    // if there are any, a state is their values, with Between between them
	Structure *flat.Model // if not nil, its names stand as they are, whatever they look like
}

// Between parts the values of a state's variables.
const Between = "\x1f"

// Tally is all that is kept of a log.
type Tally struct {
	Transitions []Transition // in order of appearance

	options         Options
	states, actions names
	seed            maphash.Seed
	places          Index         // of the transitions, from 1
	visits          []float64     // by state; nil unless the log lists states rather than steps
	deferred        map[Key]error // what is wrong with a step, should it turn out not to touch a gap
}

// New returns an empty tally.
func New(options Options) *Tally {
	return &Tally{options: options, states: newNames("state"), actions: newNames("action"), seed: maphash.MakeSeed(), places: NewIndex(), deferred: map[Key]error{}}
}

// State returns the code of a state.
func (t *Tally) State(name string) int32 { return t.states.code(name) }

// Respell gives a state another name, which may be that of a second state. Finish then joins the two.
func (t *Tally) Respell(name, as string) {
	if name != as {
		code := t.State(name)
		t.states.texts[code] = as
	}
}

// Action returns the code of an action.
func (t *Tally) Action(name string) int32 { return t.actions.code(name) }

// States returns how many states have a code.
func (t *Tally) States() int { return len(t.states.texts) }

// Visit is State for a log that lists states, in which a gap stands once for the steps into and out of it.
func (t *Tally) Visit(name string, count int64) int32 {
	code := t.State(name)
	for int(code) >= len(t.visits) {
		t.visits = append(t.visits, 0)
	}
	t.visits[code] += float64(count)
	return code
}

// Add counts steps, and returns the place of their transition.
func (t *Tally) Add(k Key, count int64, payoff exact.Number, line int) (int32, error) {
	at, err := t.find(k, line)
	if err != nil {
		return 0, err
	}
	return at, t.Transitions[at].Add(count, payoff)
}

// Excuse returns the fault of a step's action or payoff, unless a state of the
// step may be missing. Then Finish returns it, if the step counts after all.
func (t *Tally) Excuse(k Key, err error, line int) error {
	if err == nil {
		return nil
	}
	err = fault.At(line, err)
	if !t.mayBeMissing(k.From) && !t.mayBeMissing(k.To) {
		return err
	}
	if t.deferred[k] == nil {
		t.deferred[k] = err
	}
	return nil
}

func (t *Tally) find(k Key, line int) (int32, error) {
	hash := uint32(maphash.Comparable(t.seed, [4]int32{k.From, k.Action, k.To, int32(k.ending())}))
	slot, known := t.places.Probe(hash, hash)
	for known != 0 {
		if t.Transitions[known-1].Key == k {
			return int32(known - 1), nil
		}
		slot, known = t.places.Probe(hash, slot+1)
	}
	at := int32(len(t.Transitions))
	if at > 0 && at%(1<<18) == 0 {
		// Beside itself a transition takes its share of two indexes, and later an edge of the model.
		bytes := 6 * int64(unsafe.Sizeof(Transition{})) << 18
		if cap(t.Transitions)-int(at) < 1<<18 { // the list is about to double
			bytes += 2 * int64(unsafe.Sizeof(Transition{})) * int64(at)
		}
		if err := cmp.Or(t.checkDiscrete(), memory.Need(bytes, fmt.Sprintf("a log of more than %d distinct transitions", at))); err != nil {
			return 0, err
		}
	}
	t.places.Put(slot, hash, uint32(at)+1)
	t.Transitions = append(Grown(t.Transitions, 1), Transition{Key: k, Line: line})
	return at, cmp.Or(t.states.fault, t.actions.fault, flat.CheckSize(int64(t.States()), int64(len(t.Transitions))))
}

// checkDiscrete refuses states or actions that are measurements: numbers with fractions that hardly ever recur.
func (t *Tally) checkDiscrete() error {
	for _, n := range []*names{&t.states, &t.actions} {
		if t.options.Structure != nil || n.measured < 2 || n.measured < 5 && !n.fine {
			continue
		}
		steps := Steps(t.Transitions)
		if steps.Less(exact.Int(2 * n.measured)) {
			return fault.New(
				fmt.Sprintf("the %ss look like continuous measurements: %v steps have %d different ones, such as %s", n.what, steps, len(n.texts), fault.Quote(n.example)),
				"round or bin them into a few discrete "+n.what+"s that recur")
		}
	}
	return nil
}

// Counted writes a number with its noun.
func Counted[N int | int64 | exact.Number](n N, noun string) string {
	if fmt.Sprint(n) == "1" {
		return "1 " + noun
	}
	return fmt.Sprintf("%v %ss", n, noun)
}
