// Package tally counts the steps of a log, whatever its layout.
//
// A reader gives each name a code and adds steps between codes. Only Finish can
// tell what the names mean: whether 1.0 is 1, and whether NA is a state or a gap,
// depends on all the others. Memory follows the distinct transitions.
package tally

import (
	"cmp"
	"fmt"
	"slices"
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

// Remarks are what a log shows besides its steps.
type Remarks struct {
	Paid, InCosts bool   // it has payoffs, and calls them costs
	Done          string // the heading of a file's column for that, or empty
	CutAt         int    // a line that seems to be done because of a time limit, or 0
	Gaps          bool   // steps were left out

	Warnings, Notes []string
}

// Warn adds a warning, unless it is there already.
func (r *Remarks) Warn(message string) {
	if !slices.Contains(r.Warnings, message) {
		r.Warnings = append(r.Warnings, message)
	}
}

// Note adds a note.
func (r *Remarks) Note(message string) { r.Notes = append(r.Notes, message) }

// Tally is all that is kept of a log.
type Tally struct {
	Options
	Remarks
	Transitions []Transition // in order of appearance

	states, actions names
	places          map[Key]int32 // of the transitions
	visits          []float64     // by state; nil unless the log lists states rather than steps
	deferred        map[Key]error // what is wrong with a step, should it turn out not to touch a gap
}

// New returns an empty tally.
func New(options Options) *Tally {
	return &Tally{Options: options, states: newNames("state"), actions: newNames("action"), places: map[Key]int32{}, deferred: map[Key]error{}}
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
	at, known := t.places[k]
	if !known {
		at = int32(len(t.Transitions))
		if err := t.insert(k, line); err != nil {
			return 0, err
		}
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

// insert adds a new transition, if the log is still within the limits.
func (t *Tally) insert(k Key, line int) error {
	const batch, size = 1 << 18, int64(unsafe.Sizeof(Transition{}))
	at := len(t.Transitions)
	if at > 0 && at%batch == 0 {
		// Beside itself a transition takes its share of two indexes, and later an edge of the model.
		bytes := 6 * size * batch
		if cap(t.Transitions)-at < batch { // the list is about to double
			bytes += 2 * size * int64(at)
		}
		if err := cmp.Or(t.checkDiscrete(), memory.Need(bytes, fmt.Sprintf("a log of more than %d distinct transitions", at))); err != nil {
			return err
		}
	}
	if at == cap(t.Transitions) { // append would copy a long list five times over
		t.Transitions = slices.Grow(t.Transitions, at)
	}
	t.places[k] = int32(at)
	t.Transitions = append(t.Transitions, Transition{Key: k, Line: line})
	return cmp.Or(t.states.fault, t.actions.fault, flat.CheckSize(int64(t.States()), int64(len(t.Transitions))))
}

// checkDiscrete refuses states or actions that are measurements: numbers with fractions that hardly ever recur.
func (t *Tally) checkDiscrete() error {
	for _, n := range []*names{&t.states, &t.actions} {
		if t.Structure != nil || n.measured < 2 || n.measured < 5 && !n.fine {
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
