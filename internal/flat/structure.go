package flat

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Structure is one of the reward structures that a file offers.
type Structure struct {
	Name   string
	Number int // from 1

	// Load returns the rewards of each state, row and edge, which a step earns together. An empty column stands for zeros.
	Load func() (state, row, edge exact.Column, err error)
}

// Pay gives a model under construction the payoffs of a structure.
func (m *Model) Pay(structure Structure) error {
	state, row, edge, err := structure.Load()
	if err != nil {
		return err
	}
	m.Payoff, m.Bonus = exact.Zeros(m.Rows()), edge
	for s := range m.States() {
		for r, end := m.RowsOf(s); r < end; r++ {
			m.Payoff.Set(r, row.OrZero(r).Add(state.OrZero(s)))
		}
	}
	return nil
}

// ChooseStructure returns the place of the structure with a name or number. None need be given if there is only one.
func ChooseStructure(offered []Structure, wanted string) (int, error) {
	if wanted == "" && len(offered) == 1 {
		return 0, nil
	}
	var names, choices []string
	for _, s := range offered {
		names = append(names, s.Name)
		choices = append(choices, strings.TrimSuffix(fmt.Sprintf("%d %s", s.Number, fault.Quote(s.Name)), ` ""`))
	}
	remedy := "choose by name or number with --reward: " + strings.Join(choices[:min(len(choices), 20)], ", ")
	named := slices.Index(names, wanted)
	numbered := slices.IndexFunc(offered, func(s Structure) bool { return strconv.Itoa(s.Number) == wanted })
	switch {
	case wanted == "":
		return 0, fault.New(fmt.Sprintf("the model has %d reward structures", len(offered)), remedy)
	case named >= 0 && slices.Contains(names[named+1:], wanted):
		return 0, fault.New("two reward structures are named "+fault.Quote(wanted), remedy)
	case named >= 0:
		return named, nil
	case numbered >= 0:
		return numbered, nil
	}
	if near, ok := fault.Nearest(wanted, names); ok {
		remedy = "did you mean " + fault.Quote(near) + "?"
	} else if len(offered) == 0 {
		remedy = "the model has none: leave out --reward, and give --target with a label"
	}
	return 0, fault.New("there is no reward structure "+fault.Quote(wanted), remedy)
}
