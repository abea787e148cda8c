package smt

import "strconv"

// Scope gathers the local names of one term. They stand in layers, and a layer
// may use those before it, so the term's depth does not grow with their number.
type Scope struct {
	layers [][]Term // of pairs: a name and its value
	count  int
}

// Bind gives each value a new name that starts with the given one.
func (s *Scope) Bind(layer int, name string, values []Term) []Term {
	for len(s.layers) <= layer {
		s.layers = append(s.layers, nil)
	}
	return Each(len(values), func(j int) Term {
		local := name + strconv.Itoa(s.count)
		s.layers[layer], s.count = append(s.layers[layer], Apply(local, values[j])), s.count+1
		return Symbol(local)
	})
}

// Close returns the body with all the names.
func (s *Scope) Close(body Term) Term {
	for i := len(s.layers) - 1; i >= 0; i-- {
		if len(s.layers[i]) > 0 {
			body = Apply("let", list(s.layers[i]...), body)
		}
	}
	return body
}
