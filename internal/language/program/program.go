// Package program checks a model in the PRISM language, and compiles it to
// variables, guarded commands and reward structures, with its modules renamed.
package program

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
)

// Program is a checked model.
type Program struct {
	Chain   bool
	Scope   *expr.Scope  // its States are laid out, and empty
	Start   []expr.Range // the initial values of each variable: one, or all for Init to choose from
	Init    *expr.Expr   // nil without an init block
	Actions []Action
	Rewards []Rewards
}

// Action is the commands that share a label, or one command without a label.
type Action struct {
	Label   string
	Name    string      // the label, or else as in robot.3 for the third command of that module
	Modules [][]Command // each module that takes part must enable one of its commands
}

// Command is a guarded command.
type Command struct {
	syntax.Span
	Guard    *expr.Expr
	Branches []Branch
}

// Branch is an update with its probability.
type Branch struct {
	P, Upper    *expr.Expr // P is nil for 1, and Upper unless P is an interval's lower end
	Assignments []Assignment
}

// Assignment gives a variable its next value.
type Assignment struct {
	syntax.Span
	Variable int
	Value    *expr.Expr
}

// Rewards is a reward structure.
type Rewards struct {
	Name    string
	States  []Reward
	Actions map[string][]Reward // by label
}

// Reward is paid where its guard holds.
type Reward struct{ Guard, Value *expr.Expr }

// Check compiles a model whose constants all have values.
func Check(model *syntax.Model) (p *Program, err error) {
	defer syntax.Recover(&err)
	expr.NeedValues(model.Constants)
	c := &checker{Program: Program{Chain: model.Chain, Scope: expr.NewScope(nil)}, model: model, index: map[string]int{}, labelled: map[string]int{}}
	for _, label := range model.Labels {
		if label.Name.Word == "init" || label.Name.Word == "deadlock" {
			return nil, label.Name.Fault("the label "+label.Name.Text()+" is built in", "give this one another name")
		}
	}
	c.Scope.Define(model.Definitions)
	modules := c.modules()
	c.variables(modules)
	c.Scope.CheckAll(model.Definitions)
	for _, m := range modules[1:] {
		c.commands(m)
	}
	c.Init = c.Scope.Check(model.Init, syntax.Bool)
	for _, structure := range model.Rewards {
		c.rewards(structure)
	}
	return &c.Program, nil
}

// checker aborts at the first fault.
type checker struct {
	Program
	model    *syntax.Model
	index    map[string]int // of each variable
	owners   []*module      // of each variable
	labelled map[string]int // the action of each label
}

// variables declares the variables in PRISM's order: the globals, then module by module.
func (c *checker) variables(modules []*module) {
	for _, m := range modules {
		for _, v := range m.Variables {
			name := m.rename(v.Name)
			if m.renames != nil && name.Word == v.Name.Word {
				syntax.Abort(m.Name.Fault("the module does not rename the variable "+fault.Quote(name.Word), "give every variable of the copy a new name"))
			}
			c.Scope.Declare(name)
			c.index[name.Word] = len(c.owners)
			c.owners = append(c.owners, m)
		}
	}
	var all []expr.Variable
	for _, m := range modules {
		scope := c.Scope.Renamed(m.renames)
		for _, v := range m.Variables {
			variable := rangeOf(scope, v, m.rename(v.Name).Word)
			all = append(all, variable)
			c.Start = append(c.Start, c.start(scope, v, variable))
		}
	}
	c.Scope.SetStates(expr.NewValuations(all))
}

func rangeOf(scope *expr.Scope, v syntax.Variable, name string) expr.Variable {
	switch {
	case v.Type == syntax.Bool:
		return expr.Variable{Name: name, Bool: true, High: 1}
	case v.Low == nil:
		return expr.Variable{Name: name, Low: math.MinInt32, High: math.MaxInt32}
	}
	low, high := scope.Constant(v.Low, syntax.Int).Int(nil), scope.Constant(v.High, syntax.Int).Int(nil)
	if low > high {
		syntax.Abort(v.Name.Fault(fmt.Sprintf("the range [%d..%d] of %s is empty", low, high, name), "put the lower end first, and check the constants"))
	}
	return expr.Variable{Name: name, Low: low, High: high}
}

func (c *checker) start(scope *expr.Scope, v syntax.Variable, variable expr.Variable) expr.Range {
	switch {
	case v.Init == nil && c.model.Init != nil:
		return expr.Range{Low: variable.Low, High: variable.High}
	case v.Init == nil && v.Low == nil:
		return expr.Range{}
	case v.Init == nil:
		return expr.Range{Low: variable.Low, High: variable.Low}
	case c.model.Init != nil:
		syntax.Abort(v.Init.Fault(variable.Name+" has an initial value, though the model has an init block", "move the value into the block"))
	}
	value := scope.Constant(v.Init, v.Type).Int(nil)
	if !variable.Admits(value) {
		syntax.Abort(v.Init.Fault(OutOfRange(variable, "starts at", value), "widen the range, or change the value"))
	}
	return expr.Range{Low: value, High: value}
}

// OutOfRange words the cause of a fault.
func OutOfRange(v expr.Variable, verb string, value int64) string {
	return fmt.Sprintf("%s %s %d, outside its range [%d..%d]", v.Name, verb, value, v.Low, v.High)
}

func (c *checker) rewards(structure syntax.Rewards) {
	r := Rewards{Name: structure.Name.Word, Actions: map[string][]Reward{}}
	if r.Name != "" && slices.ContainsFunc(c.Rewards, func(other Rewards) bool { return other.Name == r.Name }) {
		syntax.Abort(structure.Name.Fault("two reward structures are named "+fault.Quote(r.Name), "join them, or rename one"))
	}
	for _, item := range structure.Items {
		reward := Reward{c.Scope.Check(item.Guard, syntax.Bool), c.Scope.Check(item.Value, syntax.Double)}
		if item.Action == nil {
			r.States = append(r.States, reward)
			continue
		}
		label := item.Action.Word
		if _, known := c.labelled[label]; !known && label != "" {
			syntax.Abort(item.Action.Place(fault.Unknown("action", label, slices.Sorted(maps.Keys(c.labelled)))))
		}
		r.Actions[label] = append(r.Actions[label], reward)
	}
	c.Rewards = append(c.Rewards, r)
}
