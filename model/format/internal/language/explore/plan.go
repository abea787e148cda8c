package explore

import (
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
)

// plan is a program as all expanders share it.
type plan struct {
	*program.Program
	Options
	layout   expr.Valuations // of no states
	commands []command       // by action, then by module
	guards   guards
	numbers  *numbers
}

type command struct {
	*program.Command
	action  int32
	module  int          // among those of its action
	modules int          // of its action
	rest    []*expr.Expr // the conjuncts of its guard that the guards' tables do not decide
	reads   []int        // the variables that its probabilities read
	updates []update     // for each branch
}

// update is the assignments of a branch.
type update struct {
	mask, bits []uint64 // for each word: the fields that it writes, and the values that are constant
	computed   []program.Assignment
}

func newPlan(p *program.Program, options Options) *plan {
	plan := &plan{Program: p, Options: options, layout: *p.Scope.States, numbers: newNumbers()}
	for a, action := range p.Actions {
		for m, commands := range action.Modules {
			for i := range commands {
				c := command{Command: &commands[i], action: int32(a), module: m, modules: len(action.Modules)}
				c.rest = c.Guard.Conjuncts()
				plan.addBranches(&c)
				plan.commands = append(plan.commands, c)
			}
		}
	}
	plan.guards = newGuards(&plan.layout, plan.commands)
	return plan
}

func (p *plan) addBranches(c *command) {
	for _, b := range c.Branches {
		for _, end := range []*expr.Expr{b.P, b.Upper} {
			if end != nil {
				c.reads = expr.Union(c.reads, end.Reads)
			}
		}
		u := update{mask: make([]uint64, p.layout.Width), bits: make([]uint64, p.layout.Width)}
		for _, a := range b.Assignments {
			field := p.layout.Fields[a.Variable]
			u.mask[field.Word] |= field.Mask << field.Shift
			if a.Value.Known() && p.layout.Variables[a.Variable].Admits(a.Value.Int(nil)) {
				field.Set(u.bits, a.Value.Int(nil))
			} else {
				u.computed = append(u.computed, a)
			}
		}
		c.updates = append(c.updates, u)
	}
}
