package language

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/model/format/internal/language/explore"
	"example.org/rmdp/model/format/internal/reading"
)

func warn(job *reading.Job, space *explore.Space) {
	if n := len(space.Deadlocks); n > 0 {
		job.Warn("%s no command, and %s there; the first is %s, and the label \"deadlock\" has them all",
			fault.Count(n, "state enables", "states enable"), fault.Either(n, "stays", "stay"), space.Model.Names.At(int(space.Deadlocks[0])))
	}
	if space.Initial > 1 && job.Flags.State == "" && job.Flags.Property == "" {
		job.Warn("%d states are initial; the first, %s, is used (--state chooses another)", space.Initial, space.Model.Names.At(0))
	}
}

// caveats are the warnings that depend on the question, since labels and rewards are evaluated only when it needs them.
type caveats struct {
	scope   *expr.Scope
	blended atomic.Pointer[string]
}

// loader evaluates the i-th reward structure, and notes where it had to merge rewards.
func (c *caveats) loader(ctx context.Context, space *explore.Space, i int) func() (state, row, edge exact.Column, err error) {
	return func() (state, row, edge exact.Column, err error) {
		r, err := space.Rewards(ctx, i)
		if len(r.Blended) > 0 {
			c.blended.Store(new(fmt.Sprintf(
				"in %s, branches to one successor have different rewards and are merged into their mean, so nature cannot move mass between them; the first is %s",
				fault.Count(len(r.Blended), "state", "states"), space.Model.Names.At(int(r.Blended[0])))))
		}
		return r.State, r.Row, r.Edge, err
	}
}

func (c *caveats) list(asked *flat.Model) (warnings []string) {
	if at := c.scope.Rounded(); at != nil {
		warnings = append(warnings, fmt.Sprintf("%s on line %d is irrational; it and any other such value are replaced by the nearest float64", at.Quote(), at.Line()))
	}
	hasRadius := slices.ContainsFunc(asked.Sets, func(set flat.Set) bool { return set.Ball() && !set.Radius.IsZero() })
	if blended := c.blended.Load(); blended != nil && hasRadius {
		warnings = append(warnings, *blended)
	}
	return warnings
}
