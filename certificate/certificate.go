// Package certificate is the format of rmdp's proofs and their checker: the part
// of rmdp that must be trusted.
//
// A certificate holds lower and upper bounds on a model's values, and for the
// actions that matter a witness that bounds nature's optimum there. [Check] tests
// that one step of the Bellman operator respects the bounds, with exact +, × and ≤.
// It uses no floating point, shares no mathematics with the solver, and trusts nothing in the file.
//
// docs/certificates.md specifies the format and proves the rules. To referee the
// checker, start at check.go. Each objective has a file (discounted.go, reach.go,
// horizon.go, total.go) that builds on the one step of backup.go and state.go.
// rules.go chooses by kind of set, and each kind has a file of its name.
package certificate

import (
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// The versions of the format. Each keeps the keys and rules of those before it, and adds to them.
const (
	Format  = "rmdp-certificate/1"
	Format2 = "rmdp-certificate/2"
	Format3 = "rmdp-certificate/3"
)

var formats = []string{Format, Format2, Format3}

// version returns the number of the certificate's format, or 0 if that is unknown.
func (c *Certificate) version() int { return 1 + slices.Index(formats, c.Format) }

// Certificate claims bounds on the values of a model, and perhaps the answer to its question.
type Certificate struct {
	Format string      `json:"format"`
	Model  string      `json:"model"`          // the digest of the model's meaning
	Flags  model.Flags `json:"flags,omitzero"` // what turns the model's file into that model

	// The question "is the value of State at least Threshold?" and its answer,
	// "yes" or "no". A certificate has all three or none. In version 3, Relation
	// may put ">", "<=" or "<" in place of ">=".
	State     *string `json:"state,omitzero"`
	Relation  string  `json:"relation,omitempty"`
	Threshold *Number `json:"threshold,omitempty"`
	Answer    string  `json:"answer,omitempty"`

	// Bounds by state name, in the model's own terms. Without a question they cover every state.
	// Those of a total payoff may be infinite.
	Lower map[string]Number `json:"lower"`
	Upper map[string]Number `json:"upper"`

	LowerWitnesses []Witness `json:"lower_witnesses"`
	UpperWitnesses []Witness `json:"upper_witnesses"`

	// Ranks order the states that have one lower bound on their probability to reach a target. An absent rank is 0.
	Ranks map[string]Number `json:"ranks,omitempty"`
	// Steps are the bounds for the horizons below the model's own: Steps[k-1] is for k steps.
	Steps []Step `json:"steps,omitempty"`

	// The compact form of version 3, which takes the place of the maps in a large certificate.
	LowerList List `json:"lower_list,omitzero"`
	UpperList List `json:"upper_list,omitzero"`
	RanksList List `json:"ranks_list,omitzero"`

	LowerTotal Total `json:"lower_total,omitzero"`
	UpperTotal Total `json:"upper_total,omitzero"`
}

// Total is what one side's bounds on a total payoff need besides their witnesses.
type Total struct {
	// Second is another bound, which holds strictly where the first is exact. Where it is absent it equals the first.
	Second map[string]Number `json:"second,omitempty"`

	// A state with an infinite bound has a rank and a finite base, which are 0 if absent.
	// Seen from a finite bound or a higher rank, it counts as Large.
	Ranks map[string]Number `json:"ranks,omitempty"`
	Base  map[string]Number `json:"base,omitempty"`
	Large Number            `json:"large,omitzero"`

	SecondList List `json:"second_list,omitzero"`
	RanksList  List `json:"ranks_list,omitzero"`
	BaseList   List `json:"base_list,omitzero"`
}

// IsZero reports whether it holds nothing.
func (t Total) IsZero() bool {
	return t.Large.IsZero() && !slices.ContainsFunc(t.tables(), table.stated)
}

// Step bounds the values for a shorter horizon, of those states that the next longer one needs.
type Step struct {
	Lower map[string]Number `json:"lower"`
	Upper map[string]Number `json:"upper"`

	LowerWitnesses []Witness `json:"lower_witnesses"`
	UpperWitnesses []Witness `json:"upper_witnesses"`

	LowerList List `json:"lower_list,omitzero"`
	UpperList List `json:"upper_list,omitzero"`
}

// Rule names the way in which a witness bounds nature's optimum.
type Rule string

// The rules, with the fields of a Witness that each reads. The last four are of version 2.
const (
	Centre       Rule = "centre"       // none
	Distribution Rule = "distribution" // X
	L1           Rule = "l1"           // none
	Box          Rule = "box"          // none
	Lp           Rule = "lp"           // N, T
	Weighted     Rule = "weighted"     // N, T
	Shared       Rule = "shared"       // P, N, T
	Scenario     Rule = "scenario"     // Index
	Scenarios    Rule = "scenarios"    // none
)

// Witness bounds the value of one action of a state. Its vectors follow the
// action's successors in the byte order of their names. An absent number is 0.
type Witness struct {
	State  string   `json:"state"`
	Action string   `json:"action,omitempty"`
	Rule   Rule     `json:"rule"`
	X      []Number `json:"x,omitempty"`    // a distribution in the set
	Theta  Number   `json:"theta,omitzero"` // for older checkers: this one finds the best itself
	Mu     Number   `json:"mu,omitzero"`    // likewise
	N      Number   `json:"n,omitzero"`     // the price of nature's budget
	T      []Number `json:"t,omitempty"`    // each successor's part of the radius
	Index  Number   `json:"index,omitzero"` // of a scenario, from 0
	P      Number   `json:"p,omitzero"`     // the probability with which the agent draws the action
	Escape *Escape  `json:"escape,omitzero"`
	Second *Escape  `json:"second,omitzero"` // for the step of a Total's second bound; nil for N and T again
}

// Escape holds an N and a T for a further use of a witness's rule. Under the key escape they show
// that nature cannot keep a run among states of one bound and no lower rank, nor lead it away from an infinite value.
type Escape struct {
	N Number   `json:"n,omitzero"`
	T []Number `json:"t,omitempty"`
}

// level returns the i-th of Steps, and past them a copy of the bounds on the model's own values, with their witnesses.
func (c *Certificate) level(i int) *Step {
	if i < len(c.Steps) {
		return &c.Steps[i]
	}
	return &Step{c.Lower, c.Upper, c.LowerWitnesses, c.UpperWitnesses, c.LowerList, c.UpperList}
}

func (s *Step) witnesses(side flat.Side) *[]Witness {
	if side == flat.Below {
		return &s.LowerWitnesses
	}
	return &s.UpperWitnesses
}
