// Package certificate is the format of rmdp's proofs and their checker: the part
// of rmdp that must be trusted.
//
// The Bellman operator T of a model is monotone and a contraction, so l ≤ Tl
// proves l ≤ value, and u ≥ Tu proves u ≥ value. A certificate holds l and u,
// and for the rows that matter a witness that bounds nature's optimum there.
// [Check] tests these with exact +, × and ≤. It does not search, uses no
// floating point, shares no code with the solver, and trusts nothing in the file.
//
// docs/certificates.md specifies the format and proves the rules. To referee the
// checker, read check.go and rules.go.
package certificate

import (
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/model"
)

// Format names the version of the format that this package writes.
const Format = "rmdp-certificate/1"

// Certificate claims bounds on the values of a model, and perhaps the answer to its question.
type Certificate struct {
	Format string      `json:"format"`
	Model  string      `json:"model"`          // the digest of the model's meaning
	Flags  model.Flags `json:"flags,omitzero"` // what turns the model's file into that model

	// The question "is the value of State at least Threshold?" and its answer,
	// "yes" or "no". A certificate has all three or none.
	State     *string `json:"state,omitzero"`
	Threshold *Number `json:"threshold,omitempty"`
	Answer    string  `json:"answer,omitempty"`

	// Bounds by state name, in the model's own terms. Without a question they cover every state.
	Lower map[string]Number `json:"lower"`
	Upper map[string]Number `json:"upper"`

	LowerWitnesses []Witness `json:"lower_witnesses"`
	UpperWitnesses []Witness `json:"upper_witnesses"`
}

// Rule names the way in which a witness bounds nature's optimum.
type Rule string

// The rules, with the fields of a Witness that each reads.
const (
	Centre       Rule = "centre"       // none
	Distribution Rule = "distribution" // X
	L1           Rule = "l1"           // Theta
	Box          Rule = "box"          // Mu
	Lp           Rule = "lp"           // Mu, N, T
)

// Witness shows that one action of a state respects the state's bound. Its
// vectors follow the action's successors in the byte order of their names. An absent number is 0.
type Witness struct {
	State  string   `json:"state"`
	Action string   `json:"action,omitempty"`
	Rule   Rule     `json:"rule"`
	X      []Number `json:"x,omitempty"`
	Theta  Number   `json:"theta,omitzero"`
	Mu     Number   `json:"mu,omitzero"`
	N      Number   `json:"n,omitzero"`
	T      []Number `json:"t,omitempty"`
}

// Number is an exact rational, written in JSON as a string such as "2/3" or "0.25". The zero value is 0.
type Number exact.Number

// Rat returns the number as a new big.Rat.
func (x Number) Rat() *big.Rat { return exact.Number(x).Rat() }

func (x Number) String() string { return exact.Number(x).Text() }
