package etr

import "math/big"

// Outcome is Z3's verdict on a formula.
type Outcome struct {
	Satisfiable bool
	Values      []Value // of the formula's states, if it is satisfiable and has a model's values as its one solution
}

// Value is the value that Z3 found for a state.
type Value struct {
	State    string
	Rational *big.Rat // nil if the value is irrational
	Exact    string   // a fraction, or Z3's term, such as (root-obj (+ (^ x 2) (- 2)) 2)
	Decimal  string   // cut off after 20 places
}
