package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/table"
)

// process is what the steps were drawn from, all but its probabilities.
type process struct {
	*estimation
	header  flat.Header
	names   naming.Names // a copy for runs that end is a state too
	size    int          // K: how many states there may be, which is at least as many as are named
	labels  flat.Labels
	actions []string
	ended   []bool // by state: it absorbs with 0

	// transitions have final numbers and no Done, and are in the order of their keys.
	// With a structure a key's Action is the row.
	transitions []tally.Transition

	added     int          // how many states stand for the ends of runs
	aCopy     string       // the first of those that is a copy
	neverLeft []string     // the states that Options.NeverLeftEnds has made terminal
	worst     exact.Number // the payoff of what was not seen
	unseen    string       // the name of the state for it, should one be needed

	levels map[int]*level // by K
}

// process returns that of a log, which it uses up.
func (e *estimation) process(ctx context.Context, log *tally.Log) (p *process, err error) {
	p = &process{estimation: e, transitions: log.Transitions, levels: map[int]*level{}}
	log.Transitions = nil
	if e.structure != nil {
		err = p.fromStructure(ctx, log)
	} else {
		err = p.fromLog(ctx, log)
	}
	if err != nil {
		return nil, err
	}
	if e.Discount != nil {
		p.header.Discount, p.header.NoDiscount = exact.FromRat(e.Discount), false
	}
	if err := memory.Need(int64(len(p.transitions))*int64(unsafe.Sizeof(tally.Transition{})), "sorting the log's transitions"); err != nil {
		return nil, err
	}
	p.transitions, err = tally.Sorted(p.transitions, p.names.Len())
	return p, err
}

// fromLog takes the states and actions from the log itself.
func (p *process) fromLog(ctx context.Context, log *tally.Log) error {
	p.header = flat.Header{Discount: exact.One, NoDiscount: true, Rewards: !p.Costs, Initial: int(p.transitions[0].From)}
	p.names, p.actions = naming.Of(log.States), log.Actions
	if err := p.markTerminal(ctx); err != nil {
		return err
	}
	if p.MaxStates != 0 && p.MaxStates < len(log.States) {
		return fault.New(fmt.Sprintf("--max-states is %d, but the log has %s", p.MaxStates, tally.Counted(len(log.States), "state")), "give at least that many")
	}
	seen := p.worstSeen()
	p.setAsideEnded()
	p.endNeverLeft()
	p.findTimeLimit(func(s int32) bool { return p.ended[s] })
	p.size = min(p.MaxStates, math.MaxInt/2)
	if slices.ContainsFunc(p.transitions, func(t tally.Transition) bool { return t.Done }) {
		p.size *= 2 // each may have a copy
	}
	if p.MaxStates != 0 && slices.ContainsFunc(p.transitions, func(t tally.Transition) bool { return t.To == tally.End }) {
		p.size++
	}
	p.addEnds()
	p.size, p.unseen = max(p.size, p.names.Len()), p.freeName("unseen")
	return p.chooseWorst(seen)
}

func (p *process) hasState(name string) bool {
	_, found := tally.Find(p.names, name)
	return found
}

func (p *process) freeName(name string) string {
	for p.hasState(name) {
		name += "_"
	}
	return name
}

func (p *process) markTerminal(ctx context.Context) error {
	p.ended = make([]bool, p.names.Len())
	for _, item := range p.Terminal {
		states, err := p.selectStates(ctx, item)
		if err != nil {
			return fault.About("--terminal", err)
		}
		for _, s := range states {
			p.ended[s] = true
		}
	}
	return nil
}

// selectStates reads what a target may be: a state, a label, a list, or an expression. States come first.
func (p *process) selectStates(ctx context.Context, text string) (states []int32, err error) {
	names := []string{text}
	if !p.hasState(text) {
		names, err = naming.ReadList(text, p.hasState)
	}
	for _, name := range names {
		if s, found := tally.Find(p.names, name); found {
			states = append(states, s)
		}
	}
	if err != nil || len(states) == len(names) {
		return states, err
	}
	states, warnings, err := cmp.Or(p.structure, &flat.Model{Names: p.names}).Select(ctx, text)
	for _, warning := range warnings {
		p.Warn("--terminal: " + warning)
	}
	return states, err
}

// setAsideEnded drops the steps that leave a terminal state, and warns of those that do more than stay there for nothing.
func (p *process) setAsideEnded() {
	for _, t := range p.transitions {
		if p.ended[t.From] && (t.To != t.From && t.To != tally.End || !t.Payoff.IsZero() || t.Varies()) {
			p.Warn(fmt.Sprintf("steps from terminal states are set aside, such as that from %s on line %d", fault.Quote(p.names.At(int(t.From))), t.Line))
			break
		}
	}
	p.transitions = slices.DeleteFunc(p.transitions, func(t tally.Transition) bool { return p.ended[t.From] })
}

// endNeverLeft makes the states terminal that were entered and never left, if the options say so.
func (p *process) endNeverLeft() {
	if !p.NeverLeftEnds {
		return
	}
	left := make([]bool, len(p.ended))
	for _, t := range p.transitions {
		left[t.From] = true
	}
	for _, t := range p.transitions {
		if !t.Done && !left[t.To] && !p.ended[t.To] {
			p.ended[t.To] = true
			p.neverLeft = append(p.neverLeft, p.names.At(int(t.To)))
		}
	}
}

// findTimeLimit looks for a step that is seen both with and without done, into a state where that matters.
// In a Markov process whose states say when a run ends there is none.
func (p *process) findTimeLimit(absorbs func(state int32) bool) {
	const consequence = ", which looks like a time limit; if so, the guarantee is void, since the model lets runs stop by chance; "
	const mark = "mark the steps that the limit cut in a column truncated"
	if p.CutAt > 0 {
		p.Warn(fmt.Sprintf("many runs are done after the same number of steps, as on line %d, and none is longer", p.CutAt) +
			consequence + mark + ", or if no run truly ends give --column truncated=" + p.Done)
		return
	}
	done := map[tally.Key]int{} // lines, by the key without Done
	for _, t := range p.transitions {
		if t.Done && t.To != tally.End && !absorbs(t.To) {
			t.Done = false
			done[t.Key] = t.Line
		}
	}
	both := slices.IndexFunc(p.transitions, func(t tally.Transition) bool { return done[t.Key] > 0 })
	if both < 0 {
		return
	}
	t, remedy := p.transitions[both], mark+", or give --ignore "+p.Done
	if p.Done == "" {
		remedy = "leave Done unset there"
	}
	p.CutAt = done[t.Key]
	p.Warn(fmt.Sprintf("the step of line %d is done, but the same step on line %d is not", p.CutAt, t.Line) +
		consequence + remedy + " and name the states where runs truly end in --terminal")
}

// addEnds leads each step that ended its run to a state that absorbs with 0: to its
// successor if no run ever went on there, else to a copy of it, and to "end" if it names none.
func (p *process) addEnds() {
	names := p.names.List()
	live := make([]bool, len(names))
	live[p.header.Initial] = true
	for _, t := range p.transitions {
		live[t.From] = true
		if !t.Done {
			live[t.To] = true
		}
	}
	added, taken := map[int32]int32{}, map[string]bool{}
	for i := range p.transitions {
		t := &p.transitions[i]
		if !t.Done {
			continue
		}
		if t.To == tally.End || live[t.To] && !p.ended[t.To] {
			if added[t.To] == 0 {
				name := p.nameOfEnd(t.To, taken)
				taken[name], added[t.To] = true, int32(len(names))
				names, p.ended = append(names, name), append(p.ended, true)
			}
			t.To = added[t.To]
		}
		p.ended[t.To], t.Done = true, false
	}
	p.names, p.added = naming.Of(names), len(added)
}

func (p *process) nameOfEnd(successor int32, taken map[string]bool) string {
	if successor == tally.End {
		return p.freeName("end")
	}
	name := table.DoneName(p.names.At(int(successor)), func(name string) bool { return taken[name] || p.hasState(name) })
	p.aCopy = cmp.Or(p.aCopy, name)
	return name
}

func (p *process) worstSeen() exact.Number {
	least, most := p.transitions[0].Extremes()
	for i := range p.transitions {
		low, high := p.transitions[i].Extremes()
		least, most = exact.Min(least, low), exact.Max(most, high)
	}
	if p.header.Rewards {
		return least
	}
	return most
}

// chooseWorst sets the worst payoff. One that is given must be at least as bad as
// every payoff known, and the 0 that a run earns after its end is one of those.
func (p *process) chooseWorst(seen exact.Number) error {
	h := &p.header
	if p.WorstPayoff == nil {
		p.worst = h.AsCost(exact.Max(h.AsCost(seen), exact.Number{}))
		return nil
	}
	p.worst = exact.FromRat(p.WorstPayoff)
	given := "--worst-payoff " + p.worst.Brief()
	switch {
	case h.AsCost(p.worst).Less(h.AsCost(seen)):
		return fault.New(fmt.Sprintf("%s is better than the %s %s, which the log has", given, h.Unit(), seen.Brief()), "give one that is at least as bad, or leave it out")
	case h.AsCost(p.worst).Sign() < 0 && slices.Contains(p.ended, true):
		return fault.New(given+" is better than the 0 that a run earns at each step after its end", "give 0 or worse, or leave it out")
	}
	return nil
}
