package model

import (
	"maps"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// Flags change a model after it was written, as the command line's flags of the
// same names do. A model remembers them, and its certificates record them.
// Numbers are text such as "0.95" or "1/20"; an empty field changes nothing.
type Flags struct {
	Discount  string            `json:"discount,omitempty"`  // replaces the model's
	Norm      string            `json:"norm,omitempty"`      // of every ball: "1" to "64", or "inf"
	Radius    string            `json:"radius,omitempty"`    // of every ball
	Nature    string            `json:"nature,omitempty"`    // "worst" or "best"
	State     string            `json:"state,omitempty"`     // the initial state: its name, or an expression that only it satisfies
	Threshold string            `json:"threshold,omitempty"` // replaces the model's
	Policy    map[string]string `json:"policy,omitempty"`    // keeps one action in each state, by name

	// Format is "yaml", "json", "csv", "drn", "prism" or "prism-language"; by default it is guessed. Only while a file is read.
	Format string `json:"format,omitempty"`
	// Tolerance is how near a sum of 1 a row must be to be divided by its sum; by default 1e-5. Only while a file is read.
	Tolerance string `json:"tolerance,omitempty"`
	// Reward is the name, or number from 1, of a DRN or PRISM reward structure. Only while a file is read.
	Reward string `json:"reward,omitempty"`
	// Target sets the payoffs aside, and makes the value the probability of reaching these
	// states: a label, or else a state's name, or else a comma list of them, which is cut outside brackets and
	// double quotes. If the states have variables, it may be an expression such as "x>3 & !b".
	Target string `json:"target,omitempty"`
	// Outcome is the idoutcome to read from a CSV file, or "all" for scenarios. Only while a file is read.
	Outcome string `json:"outcome,omitempty"`
	// Minimize minimises the probability of a Target. While a CSV, DRN or PRISM file is read, it makes its payoffs costs.
	Minimize bool `json:"minimize,omitzero"`

	Avoid       string `json:"avoid,omitempty"`       // states that end the run before the Target, named as it is
	Horizon     string `json:"horizon,omitempty"`     // the number of steps
	Rectangular string `json:"rectangular,omitempty"` // "action", or "state" for one ball that a state's actions share
	// Ignore is a comma list of optional CSV columns to pass over. Only while a file is read.
	Ignore string `json:"ignore,omitempty"`
	// Lots is a randomised policy: by state and action, probabilities that sum to exactly 1.
	Lots map[string]map[string]string `json:"lots,omitempty"`
	// Schedule is such a policy for each step of the horizon, from the first.
	Schedule []map[string]map[string]string `json:"schedule,omitzero"`

	// Until names, as Target does, the states that end the run, and keeps the payoffs.
	// At discount 1 without a horizon, a run that never gets there is worth +∞.
	Until string `json:"until,omitempty"`
	// Final is, by state, the payoff for being there after the last step of the horizon. It replaces the model's.
	Final map[string]string `json:"final,omitempty"`
	// Const gives the open constants of a model in the PRISM language, as in "N=5,p=0.3". Only while a file is read.
	Const string `json:"const,omitempty"`
	// Property is a question in PRISM's syntax, such as `Pmax=? [ F "done" ]`.
	Property string `json:"property,omitempty"`
	// Variables names the states of a DRN or .tra file by their valuations, and not by their numbers. Only while a file is read.
	Variables bool `json:"variables,omitzero"`
}

// Flags returns those that have changed the model, each in one spelling.
func (m *Model) Flags() Flags {
	flags := Flags(m.core().Flags)
	flags.Policy, flags.Lots, flags.Schedule = maps.Clone(flags.Policy), cloneRandomised(flags.Lots), slices.Clone(flags.Schedule)
	flags.Final = maps.Clone(flags.Final)
	for step, policy := range flags.Schedule {
		flags.Schedule[step] = cloneRandomised(policy)
	}
	return flags
}

func cloneRandomised(policy map[string]map[string]string) map[string]map[string]string {
	policy = maps.Clone(policy)
	for state, decision := range policy {
		policy[state] = maps.Clone(decision)
	}
	return policy
}

// With returns the model as the flags change it, as if its file were read with them too. A Target, Avoid or Until
// replaces the earlier one. It refuses the flags that apply only while a file is read, and a new question for a
// model that has a Property, or that has both a policy and states that end the run.
func (m *Model) With(flags Flags) (*Model, error) {
	core := flat.Of(m)
	if core == nil {
		return nil, flat.ErrNoModel
	}
	_, reading := core.SplitReading(flat.Flags(flags))
	reading.Target, reading.Avoid, reading.Until = "", "", ""
	reading.Minimize = reading.Minimize && core.Objective != flat.Probability
	if flags.Property != "" {
		reading.Const = ""
	}
	if spelt := flat.Spell(reading); spelt != "" {
		return nil, fault.New(spelt+" cannot change a model that is already read", "give it to format.ReadFile")
	}
	core, err := core.With(flat.Flags(flags))
	if err != nil {
		return nil, err
	}
	return flat.Wrap[Model](core), nil
}
