package flat

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/property"
	"example.org/rmdp/internal/language/syntax"
)

// This file gives a model under construction the ends and payoffs of a property.

// holds returns the test of a bool, and for nil one that always holds. One that reads a variable
// is false in a state that rmdp added, which has none; but a copy that ends a run is as its original.
func (m *Model) holds(scope *expr.Scope, e *expr.Expr) func(*expr.State) bool {
	switch {
	case e == nil:
		return func(*expr.State) bool { return true }
	case m.Scope != nil:
		return e.Holds
	}
	variables := m.Names.Variables()
	return func(s *expr.State) bool {
		if original, isCopy := m.Copies[s.Index]; isCopy {
			s = scope.State(original)
		}
		return (len(e.Reads) == 0 || variables.Has(s.Index)) && e.Holds(s)
	}
}

// endedBy returns the model with an objective. The states that reach the goal of a query
// or leave its G have the given end, and those that break its U are avoided.
func (m *Model) endedBy(ctx context.Context, scope *expr.Scope, p *property.Property, objective Objective, end End) (*Model, error) {
	ends, always := make([]End, m.States()), p.Query.Path == syntax.Globally
	goal, while := m.holds(scope, p.Goal), m.holds(scope, p.While)
	err := scope.Each(ctx, m.States(), func(s *expr.State) {
		switch {
		case goal(s) != always:
			ends[s.Index] = end
		case !while(s):
			ends[s.Index] = Avoided
		}
	})
	if err != nil {
		return nil, err
	}
	return m.Ended(objective, ends), nil
}

func (m *Model) askProbability(ctx context.Context, scope *expr.Scope, p *property.Property) (*Model, error) {
	if p.Query.Path != syntax.Globally || p.Complemented() {
		return m.endedBy(ctx, scope, p, Probability, Target)
	}
	// Within a bound, a run that leaves the states of G ends, and one that is among them after the last step earns 1.
	m.safety = true
	m.Payoff, m.Bonus, m.Final = exact.Zeros(m.Rows()), exact.Column{}, ones(m.States())
	return m.endedBy(ctx, scope, p, PayoffsUntil, Arrived)
}

func ones(n int) exact.Column {
	c := exact.Zeros(n)
	for i := range n {
		c.Set(i, exact.One)
	}
	return c
}

func (m *Model) askPayoffs(ctx context.Context, scope *expr.Scope, p *property.Property, f Flags) (*Model, error) {
	if p.Query.Letter == "T" {
		m.Payoff, m.Bonus = ones(m.Rows()), exact.Column{}
	} else if err := m.payFor(p, f); err != nil {
		return nil, err
	}
	if p.Goal == nil {
		return m, nil
	}
	return m.endedBy(ctx, scope, p, PayoffsUntil, Arrived)
}

func (m *Model) payFor(p *property.Property, f Flags) error {
	structure, err := m.structureOf(p, f)
	if err != nil {
		return err
	}
	if p.Query.Path != syntax.Instantaneous {
		return m.Pay(structure)
	}
	ofState, _, _, err := structure.Load()
	if err == nil && ofState.Len() == 0 && m.Scope == nil {
		return p.Fault("I=k needs state rewards, and the file has only those of actions or transitions", "use --horizon with --final")
	}
	m.Payoff, m.Bonus = exact.Zeros(m.Rows()), exact.Column{}
	m.SetFinal(ofState)
	return err
}

// structureOf returns the reward structure of an R query.
func (m *Model) structureOf(p *property.Property, f Flags) (Structure, error) {
	wanted := cmp.Or(p.Structure, f.Reward)
	if len(m.Structures) == 0 {
		return Structure{}, p.Fault("the model has no rewards", "add some, or count steps with T")
	}
	if wanted == "" {
		return m.Structures[0], nil
	}
	i, err := ChooseStructure(m.Structures, wanted)
	if err == nil {
		return m.Structures[i], nil
	}
	var names []string
	for _, s := range m.Structures {
		names = append(names, cmp.Or(s.Name, strconv.Itoa(s.Number)))
	}
	if !slices.Contains(names, wanted) {
		err = fault.Unknown("reward structure", wanted, names)
	}
	return Structure{}, p.Place(err)
}
