package solver

import (
	"context"
	"math/big"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// Answer is the answer to "is the initial state's value at least the threshold?", or to
// the same question with the relation of a property: more than, at most, or less than.
type Answer string

// The answers.
const (
	Yes     Answer = "yes"
	No      Answer = "no"
	Unknown Answer = "unknown"
)

// Decision is an answer with the bounds that were proved on the way to it.
type Decision struct {
	Answer       Answer
	Lower, Upper *big.Rat // on the initial state's value; nil if infinite
	Infinite     Infinite `json:",omitzero"`
	Why          string   `json:",omitzero"` // as [Result.Why]

	whole *flat.Model
	proof *task.Solution
}

// Certificate returns a checked proof of a Yes or a No.
func (d *Decision) Certificate(ctx context.Context) (*certificate.Certificate, error) {
	if d == nil || d.proof == nil || d.proof.Answer() == enclosure.Unknown {
		return nil, fault.Unproved("the bounds do not settle the question, so there is no certificate")
	}
	return d.proof.Prove(ctx, d.whole, d.proof.Answer())
}

// Decide answers the model's question. It looks only at the states that the
// initial one can reach, and doubles the precision until the bounds exclude the
// threshold. A tie is settled if the values that it rests on are rational.
// Any other tie is Unknown, once the precision reaches Options.MaxBits.
func Decide(ctx context.Context, m *model.Model, options Options) (*Decision, error) {
	whole := flat.Of(m)
	if err := whole.Check(); err != nil {
		return nil, err
	}
	if err := whole.NeedThreshold(); err != nil {
		return nil, err
	}
	result, err := options.run(ctx, whole, whole.Reachable(), "", task.Objective.Decide)
	if result == nil {
		return nil, err
	}
	d := &Decision{Answer: result.Answer(), Why: result.Why(), whole: whole, proof: result.s}
	d.Lower, d.Upper, d.Infinite = exported(result.s.OwnBounds(result.s.M.Initial))
	if d.Answer != Unknown {
		return d, nil
	}
	return d, err
}

// Answer returns what the bounds say to the model's threshold, and "" if it has none. [Decide] settles what they leave Unknown.
func (r *Result) Answer() Answer {
	if r.s.M.Threshold == nil {
		return ""
	}
	return Answer(r.s.Answer())
}
