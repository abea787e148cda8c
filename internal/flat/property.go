package flat

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/property"
	"example.org/rmdp/internal/language/syntax"
)

// This file turns a property into a model's horizon, directions, threshold and initial state.

// PropertyScope returns the scope in which properties with some definitions are read.
func (m *Model) PropertyScope(definitions syntax.Definitions, constants string) (*expr.Scope, error) {
	scope := m.newScope()
	if !scope.IsLabel("init") {
		scope.Label("init", []int32{int32(m.Initial)})
	}
	return property.Scope(scope, definitions, constants)
}

// askProperty returns a model without ends as f.Property changes it.
func (m *Model) askProperty(ctx context.Context, f Flags) (*Model, error) {
	written, definitions, err := property.ParseOne(f.Property)
	if err != nil {
		return nil, err
	}
	scope, err := m.PropertyScope(definitions, cmp.Or(f.Const, m.Flags.Const))
	if err != nil {
		return nil, err
	}
	p, err := property.Check(scope, written)
	if err != nil {
		return nil, err
	}
	if err := m.Admit(p, f); err != nil {
		return nil, err
	}
	if p.Complemented() && p.Threshold == nil {
		return nil, p.Fault("the values of G without a bound are given only by rmdp check", "use that, or ask "+m.QueryOf(p, f)+" and take its values from 1")
	}
	states, err := m.StatesOf(ctx, scope, p, f)
	switch {
	case err != nil:
		return nil, err
	case p.Filter != "" && f.State != "":
		return nil, p.Fault("the filter sets what --state would", "leave out one of them")
	case len(states) > 1:
		return nil, p.Fault(fmt.Sprintf("a filter over %d states is answered only by rmdp check", len(states)), "use that, or leave out the filter and choose a state with --state")
	}
	asked := *m
	asked.Initial, asked.measured = int(states[0]), p.Measure(f.Reward)
	asked.setQuestion(p, f)
	if p.Steps != nil {
		if err := asked.SetHorizon(strconv.Itoa(*p.Steps)); err != nil {
			return nil, p.Query.Steps.Place(err)
		}
	}
	if p.Query.Letter == "P" {
		return asked.askProbability(ctx, scope, p)
	}
	return asked.askPayoffs(ctx, scope, p, f)
}

// Admit refuses a query that the model leaves open, or that the flags contradict.
func (m *Model) Admit(p *property.Property, f Flags) error {
	q := p.Query
	refuse := func(flag string) error { return p.Fault("the property sets what "+flag+" would", "leave out "+flag) }
	agent, nature := m.directions(p, f)
	switch {
	case f.Minimize:
		return refuse("--minimize")
	case f.Threshold != "" && p.Threshold != nil:
		return refuse("--threshold")
	case f.Reward != "" && q.Structure != nil:
		return refuse("--reward")
	case q.Path == syntax.Globally && f.Discount != "" && plainNumber(f.Discount) != "1":
		return p.Fault("G has no meaning at a discount", "leave out --discount")
	case q.First == syntax.Unstated && p.Threshold == nil && m.Rows() > m.States() && !f.HasPolicy():
		return p.Fault("the value depends on the policy, since the model has choices", fmt.Sprintf("write %smin=? or %smax=?", q.Letter, q.Letter))
	case f.Nature != "" && agent == nature != wantsHelp(f):
		return p.Fault("the property says what nature does, and --nature says otherwise", "leave out --nature")
	case q.Letter == "R":
		_, err := m.structureOf(p, f)
		return err
	}
	return nil
}

func wantsHelp(f Flags) bool { return strings.ToLower(f.Nature) == "best" }

// directions returns what the agent and nature want. A threshold must hold whatever they do, so both work against it.
func (m *Model) directions(p *property.Property, f Flags) (agent, nature syntax.Direction) {
	q, against := p.Query, syntax.Unstated
	switch q.Relation {
	case syntax.AtLeast, syntax.Greater:
		against = syntax.Least
	case syntax.AtMost, syntax.Less:
		against = syntax.Greatest
	}
	// beside returns one player's direction from the other's.
	beside := func(d syntax.Direction) syntax.Direction {
		if wantsHelp(f) || f.Nature == "" && m.Helpful {
			return d
		}
		return d.Opposite()
	}
	if m.Chain {
		nature = cmp.Or(q.Second, q.First, against, beside(syntax.Greatest))
		return beside(nature), nature
	}
	agent = cmp.Or(q.First, against, syntax.Greatest)
	return agent, cmp.Or(q.Second, against, beside(agent))
}

// QueryOf returns a property's query, or for an unbounded G that of its complement.
func (m *Model) QueryOf(p *property.Property, f Flags) string {
	switch {
	case !p.Complemented():
		return p.Query.Text
	case p.Query.First == syntax.Unstated && p.Threshold == nil && m.Uncertain():
		return p.Complement(m.directions(p, f))
	}
	return p.Complement(p.Query.First, p.Query.Second)
}

// setQuestion sets the directions and the threshold, for an unbounded G those of its complement.
func (m *Model) setQuestion(p *property.Property, f Flags) {
	agent, nature := m.directions(p, f)
	m.Rewards, m.Helpful = agent == syntax.Greatest, agent == nature
	m.Threshold, m.Relation = p.Threshold, Relation(max(0, slices.Index(relations, string(p.Query.Relation))))
	if p.Complemented() {
		m.Rewards = !m.Rewards
		m.Threshold = new(exact.One.Sub(*p.Threshold))
		m.Relation = [...]Relation{AtLeast: AtMost, MoreThan: LessThan, AtMost: AtLeast, LessThan: MoreThan}[m.Relation]
	}
}

// StatesOf returns the states that a property is about: those of its filter, or else the one initial state.
func (m *Model) StatesOf(ctx context.Context, scope *expr.Scope, p *property.Property, f Flags) ([]int32, error) {
	if p.Filter == "" {
		initial, _, err := scope.Labelled(ctx, m.States(), "init")
		if len(initial) > 1 && cmp.Or(f.State, m.Flags.State) == "" {
			example := map[bool]string{false: "max", true: "forall"}[p.Boolean()]
			err = p.Fault(fmt.Sprintf("the model has %d initial states", len(initial)), "write filter("+example+`, ..., "init") or the like, or choose one with --state`)
		}
		return []int32{int32(m.Initial)}, err
	}
	states, err := scope.Where(ctx, m.States(), m.holds(scope, p.States))
	switch {
	case err != nil:
		return nil, err
	case len(states) == 0:
		return nil, p.Property.States.Fault("no reachable state meets the filter", "check the expression")
	case len(states) > 1 && p.Filter == "state":
		return nil, p.Fault(fmt.Sprintf("%d states meet the filter, which is for one", len(states)), "use the filter min, max, forall or exists")
	}
	return states, nil
}
