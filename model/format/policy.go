package format

import (
	"context"
	"io"
	"math/big"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/policy"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
)

// ReadPolicy reads the action of each state, for Policy in [model.Flags], from a
// result of rmdp solve --json or a CSV file with the columns idstate and idaction.
// It refuses a policy that is randomised or changes with time: [ApplyPolicy]
// takes those too. The name is used in messages.
func ReadPolicy(ctx context.Context, r io.Reader, name string) (map[string]string, error) {
	flags, _, err := readPolicy(ctx, r, "", nil)
	if err == nil && flags.Policy == nil {
		err = fault.New("the policy is randomised or has steps, so it is more than one action for each state", "read it with format.ApplyPolicy")
	}
	return flags.Policy, fault.In(name, err)
}

// ApplyPolicy returns the model under the policy in a file: a result of rmdp solve
// --json, a map from states to actions, or a CSV file with the columns idstate and
// idaction, and optionally probability and step. Its Flags then hold the policy.
//
// A state's probabilities that miss 1 by at most the model's Flags.Tolerance are divided
// by their sum. The warnings are for the user to see. The name is used in messages.
func ApplyPolicy(ctx context.Context, r io.Reader, name string, m *model.Model) (_ *model.Model, warnings []string, err error) {
	if flat.Of(m) == nil {
		return nil, nil, flat.ErrNoModel
	}
	flags, warnings, err := readPolicy(ctx, r, flat.Of(m).Flags.Tolerance, flat.Of(m))
	for i, warning := range warnings {
		warnings[i] = name + ": " + fault.Reword(warning)
	}
	if err != nil {
		return nil, warnings, fault.In(name, err)
	}
	m, err = m.With(model.Flags(flags))
	return m, warnings, fault.In(name, err)
}

func readPolicy(ctx context.Context, r io.Reader, gap string, m *flat.Model) (flags flat.Flags, warnings []string, err error) {
	tolerance, err := parseTolerance(gap)
	if err != nil {
		return flags, nil, err
	}
	source, err := text.Open(ctx, r)
	if err != nil {
		return flags, nil, err
	}
	return policy.Read(ctx, source, tolerance, m)
}

// ReadFinal reads a file as [ReadValues] does, for Final in [model.Flags].
func ReadFinal(ctx context.Context, r io.Reader, name string) (map[string]string, error) {
	values, err := policy.ReadValues(ctx, r, name)
	if err != nil {
		return nil, err
	}
	return values.Final(), nil
}

// ReadValues reads the value of each state from a result of rmdp solve, a CSV file
// with the columns idstate and value, or a YAML or JSON map from states to numbers.
// Where a state has bounds and no value, it gets their midpoint. The name is used in messages.
func ReadValues(ctx context.Context, r io.Reader, name string) (map[string]*big.Rat, error) {
	values, err := policy.ReadValues(ctx, r, name)
	return values.Of, err
}
