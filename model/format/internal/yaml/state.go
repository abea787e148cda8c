package yaml

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

var (
	stateKeys  = []string{"cost", "reward", "norm", "radius", "actions", "next", "scenarios", "final"}
	actionKeys = []string{"cost", "reward", "norm", "radius", "next", "scenarios"}
	edgeKeys   = []string{"p", "cost", "reward", "weight"}

	// errForbidden is a reward of -inf or a cost of inf. Where that cannot mark an action as unavailable, it is a fault.
	errForbidden = fault.New("an infinite payoff cannot stand here", "give a finite one; only on one of several actions does it mean that this is unavailable")
)

func (p *part) state(n *tree.Node, line int) error {
	f, err := fieldsOf("a state", n, stateKeys)
	if err != nil && n.Line > 0 { // one that is left out has no fields
		return err
	}
	base := flat.Choice{Set: p.ball}
	if err := cmp.Or(p.amend(&base, f), p.final(f.get("final"))); err != nil {
		return err
	}
	actions, rows := f.get("actions"), len(p.rows)
	p.barred = false
	hasRow := f.get("next") != nil || f.get("scenarios") != nil
	switch {
	case hasRow && actions != nil:
		return fault.New("a state needs either next or actions, and has both", "move next or scenarios into an action of its own")
	case hasRow:
		err = p.row(base, f)
	case actions != nil && len(actions.value().Items) > 0:
		err = p.actions(actions.value(), base)
	case p.ended[p.current]:
		err = nil
	default:
		return fault.New("a state needs either next or one or more actions", p.howToEnd(!base.Payoff.IsZero()))
	}
	switch {
	case err != nil || len(p.rows) > rows:
		return err
	case p.ended[p.current]:
	case p.barred:
		return fault.New("no action is available, so the value would be infinite", "give one action finite payoffs")
	case !base.Payoff.IsZero():
		return fault.New("the state has a payoff, but all its probabilities are 0", "replace them: "+p.howToEnd(true))
	default:
		p.note(&p.stranded, "", line)
	}
	loop := flat.Loop(p.current, exact.Number{})
	p.edges = append(p.edges, loop.Edges...)
	return p.keep(&loop, line)
}

func (p *part) final(e entry) error {
	if e == nil {
		return nil
	}
	payoff, err := p.number("the final payoff", e.value())
	p.finals.Resize(p.current - p.first)
	p.finals.Append(payoff)
	return e.fault(cmp.Or(p.noFinal, err))
}

// howToEnd tells how to write that the run ends in the current state.
func (p *part) howToEnd(pays bool) string {
	loop := "next: {" + fault.Quote(p.names.At(p.current)) + ": 1}"
	if !pays {
		return "to end the run there, write " + loop
	}
	end := "end"
	for _, taken := p.find(end); taken; _, taken = p.find(end) {
		end += "_"
	}
	return fmt.Sprintf("to pay once and end, write next: {%s: 1} and add the state %[1]s: {next: {%[1]s: 1}}; to pay at every step for ever, write %s", end, loop)
}

func (p *part) actions(n *tree.Node, base flat.Choice) error {
	list, err := entriesOf("actions", n)
	if err := cmp.Or(err, list.checkDistinct("actions")); err != nil {
		return err
	}
	if len(list) == 0 {
		return fault.New("there are no actions", "give one at least")
	}
	for action := range list.all() {
		if err := p.action(action, base); err != nil {
			return action.fault(fault.About("action "+fault.Quote(action.key()), err))
		}
	}
	return nil
}

func (p *part) action(action entry, c flat.Choice) error {
	f, err := fieldsOf("an action", action.value(), actionKeys)
	if err != nil {
		return err
	}
	if p.shared {
		for _, own := range [...]struct{ word, flag string }{{"norm", p.job.Flags.Norm}, {"radius", p.job.Flags.Radius}} {
			if e := f.get(own.word); e != nil && own.flag == "" {
				return e.fault(fault.New("a "+own.word+" on an action"+flat.NotShared, "move it to the state, or use rectangular: action"))
			}
		}
	}
	c.Action = action.key()
	err = p.amend(&c, f)
	switch {
	case errors.Is(err, errForbidden):
		p.note(&p.unavailable, c.Action, action.line())
		p.barred = true
		return nil
	case err != nil:
		return err
	}
	return p.row(c, f)
}

// amend adds the payoff of a state or action to c, and lets its norm and radius replace c's.
func (p *part) amend(c *flat.Choice, f entries) error {
	payoff, err := p.payoffOf(f)
	c.Payoff = c.Payoff.Add(payoff)
	return cmp.Or(readBall(f, &c.Set), err)
}

func (p *part) payoffOf(f entries) (payoff exact.Number, err error) {
	for e := range f.all() {
		word := "cost"
		if len(e.key()) > len(word) {
			word = "reward"
		}
		switch {
		case len(e.key()) != len(word) || e.key() != word && !strings.EqualFold(e.key(), word):
			continue
		case p.target != nil:
			return payoff, e.fault(fault.New(fmt.Sprintf("a %s cannot stand beside the target on line %d, which makes the value a probability", word, p.target.line()),
				"remove the payoffs; or write until for target, to add them up on the way there; or remove target, and give --target when you want them set aside"))
		case p.payoff.word == "":
			p.payoff = wording{word, e.line()}
		case p.payoff.word != word:
			return payoff, e.fault(fault.New(fmt.Sprintf("%s stands here but %s on line %d", word, p.payoff.word, p.payoff.line),
				"use one of the two throughout: a cost is a negated reward"))
		}
		payoff, err = p.number("the payoff", e.value())
		if err != nil {
			err = unbounded(word, e, err)
		}
	}
	return payoff, err
}

// unbounded replaces the fault of a payoff that is an infinity.
func unbounded(word string, e entry, err error) error {
	switch sign := table.Infinite(strings.Replace(strings.ToLower(e.value().Text), ".inf", "inf", 1)); {
	case sign == 0:
		return err
	case (sign < 0) == (word == "reward"):
		return errForbidden
	}
	return e.fault(fault.New("the "+word+" "+fault.Quote(e.value().Text)+" would make the value infinite", "use a number; only a reward of -inf or a cost of inf is read, as an unavailable action"))
}

// number reads a number, and counts a long one against time and memory.
func (p *part) number(what string, n *tree.Node) (exact.Number, error) {
	const short, overhead, step = 20, 128, 1 << 20
	if !n.IsText() {
		return exact.Number{}, at(n, fault.New(what+" must be a number", "write a number such as 0.25 or 2/3"))
	}
	if len(n.Text) > short {
		p.claimed += overhead + len(n.Text)
	}
	if p.claimed >= step {
		p.claimed = 0
		if err := cmp.Or(p.done(), memory.Need(int64(len(n.Text)+step), "reading the model")); err != nil {
			return exact.Number{}, err
		}
	}
	x, err := fault.Number(what, n.Text)
	return x, at(n, err)
}

// row reads next or scenarios, and adds the choice unless it is unavailable.
func (p *part) row(c flat.Choice, f entries) (err error) {
	next, scenarios, start := f.get("next"), f.get("scenarios"), len(p.edges)
	switch {
	case next == nil && scenarios == nil:
		return fault.New("next is missing", "list the successors, as in next: {ok: 2/3, worn: 1/3}; "+p.howToEnd(!c.Payoff.IsZero()))
	case next == nil:
		next, err = scenarios, p.scenarios(&c, scenarios.value())
	case scenarios != nil:
		return scenarios.fault(fault.New("scenarios stand beside next", "keep one of them: scenarios is a list of what next could be"))
	default:
		err = p.distribution(&c, "next", next.value(), 0)
	}
	c.Edges = p.edges[start:]
	forbidden := errors.Is(err, errForbidden)
	if err != nil && !forbidden {
		return next.fault(err)
	}
	if forbidden || !possible(c.Edges) {
		p.barred = p.barred || forbidden
		p.edges = p.edges[:start]
		if c.Action != "" {
			p.note(&p.unavailable, c.Action, next.line())
		}
		return nil
	}
	if !c.Set.Ball() && (f.get("norm") != nil || f.get("radius") != nil) {
		p.note(&p.unused, c.Action, next.line())
	}
	if p.shared && len(c.Edges) > 1 && (!c.Set.Ball() || p.job.Flags.Norm == "") {
		err = c.Set.Norm.CheckShared()
	}
	return next.fault(cmp.Or(err, p.keep(&c, next.line())))
}
