package program

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/memory"
)

// module has the variables and commands of its base, if it is a renaming. The one without a name holds the globals.
type module struct {
	syntax.Module
	renames map[string]syntax.Name
}

func (m *module) rename(name syntax.Name) syntax.Name { return cmp.Or(m.renames[name.Word], name) }

// modules returns the globals and the modules.
func (c *checker) modules() []*module {
	written := map[string]syntax.Module{}
	for _, m := range c.model.Modules {
		if _, taken := written[m.Name.Word]; taken {
			syntax.Abort(m.Name.Fault("two modules are named "+fault.Quote(m.Name.Word), "rename one"))
		}
		written[m.Name.Word] = m
	}
	modules := []*module{{Module: syntax.Module{Variables: c.model.Globals}}}
	size := int64(0)
	for _, w := range c.model.Modules {
		m := &module{Module: w}
		if m.Base != nil {
			c.copyBase(m, written)
		}
		modules = append(modules, m)
		for _, command := range m.Commands {
			size += int64(len(command.Text()))
		}
	}
	syntax.Must(memory.Need(size*syntax.TreeBytes, "compiling the modules and their copies"))
	return modules
}

func (c *checker) copyBase(m *module, written map[string]syntax.Module) {
	base, known := written[m.Base.Word]
	switch {
	case !known:
		syntax.Abort(m.Base.Place(fault.Unknown("module", m.Base.Word, slices.Sorted(maps.Keys(written)))))
	case base.Base != nil:
		syntax.Abort(m.Base.Fault("the module "+fault.Quote(m.Base.Word)+" is a renaming itself", "copy the module that is written out"))
	}
	m.Variables, m.Commands = base.Variables, base.Commands
	m.renames = map[string]syntax.Name{}
	for _, r := range m.Renames {
		if _, twice := m.renames[r.Old.Word]; twice {
			syntax.Abort(r.Old.Fault(fault.Quote(r.Old.Word)+" is renamed twice", "keep one new name"))
		}
		for _, name := range []syntax.Name{r.Old, r.New} {
			if c.Scope.IsFormula(name.Word) {
				syntax.Abort(name.Fault("the formula "+fault.Quote(name.Word)+" stands in a renaming", "rename the variables that it reads: formulas are expanded first"))
			}
		}
		m.renames[r.Old.Word] = r.New
	}
}

// commands files each command of a module under its action.
func (c *checker) commands(m *module) {
	scope := c.Scope.Renamed(m.renames)
	joined := map[int]bool{}
	for i, written := range m.Commands {
		label := m.rename(written.Action).Word
		a, known := c.labelled[label]
		if !known {
			a = len(c.Actions)
			c.Actions = append(c.Actions, Action{Label: label, Name: cmp.Or(label, fmt.Sprintf("%s.%d", m.Name.Word, i+1))})
		}
		if label != "" {
			c.labelled[label] = a
		}
		action := &c.Actions[a]
		if !joined[a] {
			action.Modules, joined[a] = append(action.Modules, nil), true
		}
		own := &action.Modules[len(action.Modules)-1]
		*own = append(*own, c.command(m, scope, written))
	}
}

func (c *checker) command(m *module, scope *expr.Scope, written syntax.Command) Command {
	command := Command{Span: written.Span, Guard: scope.Check(written.Guard, syntax.Bool)}
	for _, b := range written.Branches {
		branch := Branch{P: scope.Check(b.P, syntax.Double), Upper: scope.Check(b.Upper, syntax.Double)}
		for _, a := range b.Assignments {
			v := c.assigned(m, a.Variable, written.Action.Word != "")
			if slices.ContainsFunc(branch.Assignments, func(other Assignment) bool { return other.Variable == v }) {
				syntax.Abort(a.Fault("the update sets "+a.Variable.Word+" twice", "keep one value"))
			}
			branch.Assignments = append(branch.Assignments, Assignment{a.Span, v, scope.Check(a.Value, c.Scope.States.Variables[v].Type())})
		}
		command.Branches = append(command.Branches, branch)
	}
	return command
}

// assigned returns a variable that a command of m may write. So commands that synchronise never write the same.
func (c *checker) assigned(m *module, name syntax.Name, labelled bool) int {
	word := m.rename(name).Word
	v, known := c.index[word]
	if !known {
		syntax.Abort(name.Place(fault.Unknown("variable", word, slices.Sorted(maps.Keys(c.index)))))
	}
	switch owner := c.owners[v]; {
	case owner.Name.Word == "" && labelled:
		syntax.Abort(name.Fault("a command with an action writes the global variable "+word, "move the variable into a module, or leave out the action"))
	case owner.Name.Word != "" && owner != m:
		syntax.Abort(name.Fault(fmt.Sprintf("module %s writes %s, which belongs to module %s", m.Name.Word, word, owner.Name.Word), "let the two synchronise, or make the variable global"))
	}
	return v
}
