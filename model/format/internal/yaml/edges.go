package yaml

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

func (p *part) scenarios(c *flat.Choice, n *tree.Node) error {
	const example = "as in scenarios: [{ok: 3/4, worn: 1/4}, {ok: 1/2, worn: 1/2}]"
	switch {
	case n.Line == 0 || n.Kind == tree.Sequence && len(n.Items) == 0:
		return fault.New("there is no scenario", "list one or more, "+example)
	case n.Kind != tree.Sequence:
		return fault.New("scenarios must be a list", "put them in square brackets, "+example)
	}
	c.Set = flat.Set{Norm: flat.Scenarios}
	for i := range n.Items {
		if err := p.distribution(c, "a scenario", &n.Items[i], i); err != nil {
			return at(&n.Items[i], fault.About(fmt.Sprintf("scenario %d", i+1), err))
		}
	}
	return nil
}

// distribution appends the edges of next, or of a scenario. It returns errForbidden if one of them makes the action unavailable.
func (p *part) distribution(c *flat.Choice, what string, n *tree.Node, scenario int) error {
	list, err := entriesOf(what, n)
	switch {
	case n.Line == 0 || err == nil && len(list) == 0:
		err = fault.New("there are no successors", "list one or more; "+p.howToEnd(!c.Payoff.IsZero()))
	case n.IsText():
		err = fault.New(what+" must be a mapping from successors to probabilities", "for a sure step write {"+fault.Quote(n.Text)+": 1}")
	}
	if err := cmp.Or(err, flat.Grow(&p.edges, len(p.edges)+list.count(), 0)); err != nil {
		return err
	}
	p.to = p.to[:0]
	var weighted, unlikely entry
	var forbidden error
	for successor := range list.all() {
		to, known := p.find(successor.key())
		if !known {
			return unknown("successor", successor, p.names.List())
		}
		p.edges, p.to = append(p.edges, flat.Edge{To: to, Scenario: scenario}), append(p.to, int32(to))
		edge := &p.edges[len(p.edges)-1]
		err := p.edge(edge, &c.Set, successor.value())
		switch {
		case err == nil:
		case errors.Is(err, errForbidden) && edge.Upper.Sign() > 0:
			forbidden = err
		case errors.Is(err, errForbidden):
			unlikely = successor
		default:
			return successor.fault(fault.About("successor "+fault.Quote(successor.key()), err))
		}
		if !edge.Scale.IsZero() && weighted == nil {
			weighted = successor
		}
	}
	switch {
	case flat.Repeats(p.to):
		return cmp.Or(list.checkDistinct(what), fault.New("a successor is repeated in "+what+", with its accents written in two ways", "keep one of them"))
	case unlikely != nil && forbidden == nil && possible(p.edges[len(p.edges)-list.count():]):
		return unlikely.fault(fault.New("successor "+fault.Quote(unlikely.key())+": an infinite payoff stands at probability 0",
			"remove the successor if it cannot happen, or give the payoff to the action to make that unavailable"))
	case weighted != nil && !c.Set.Ball():
		return weighted.fault(fault.New("successor "+fault.Quote(weighted.key())+": a weight cannot stand among intervals or scenarios", "leave it out: only a ball has a norm to weigh"))
	}
	return forbidden
}

// possible reports whether any of the edges has a probability.
func possible(edges []flat.Edge) bool {
	return slices.ContainsFunc(edges, func(e flat.Edge) bool { return e.Upper.Sign() > 0 })
}

// edge reads a probability or an interval, bare or as the p of a mapping. An interval changes the row's set.
func (p *part) edge(e *flat.Edge, set *flat.Set, n *tree.Node) error {
	if n.Kind != tree.Mapping {
		return p.probability(e, set, n)
	}
	f, err := fieldsOf("a transition", n, edgeKeys)
	if err != nil {
		return err
	}
	if f.get("p") == nil {
		return fault.New("p is missing", "give the probability, as in {p: 3/4, cost: 5}")
	}
	if err := p.probability(e, set, f.get("p").value()); err != nil {
		return err
	}
	if weight := f.get("weight"); weight != nil {
		e.Scale, err = p.number("the weight", weight.value())
		if err := cmp.Or(err, flat.CheckScale(e.Scale)); err != nil {
			return weight.fault(err)
		}
	}
	e.Payoff, err = p.payoffOf(f)
	return err
}

func (p *part) probability(e *flat.Edge, set *flat.Set, n *tree.Node) (err error) {
	switch {
	case n.Kind != tree.Sequence:
		e.P, err = p.number("the probability", n)
		if err != nil {
			return err
		}
		e.Upper = e.P
		return flat.CheckProbability(e.P)
	case set.Norm == flat.Scenarios:
		return fault.New("an interval cannot stand in a scenario", "give one probability; for intervals write next in place of scenarios")
	case len(n.Items) != 2:
		return fault.New("an interval needs two numbers", "write [lower, upper]")
	}
	*set = flat.Set{Norm: flat.Intervals}
	var errUpper error
	e.P, err = p.number("the lower end", &n.Items[0])
	e.Upper, errUpper = p.number("the upper end", &n.Items[1])
	return cmp.Or(err, errUpper, flat.CheckInterval(e.P, e.Upper))
}
