package syntax

import (
	"strings"

	"example.org/rmdp/internal/fault"
)

// ParseModel reads a chain or an MDP.
func ParseModel(source *Source) (*Model, error) { return parse(source, (*parser).model) }

// isChain knows the types of model that can be read.
var isChain = map[string]bool{"dtmc": true, "probabilistic": true, "idtmc": true, "mdp": false, "nondeterministic": false, "imdp": false}

// refused names the types and parts of a model that cannot be read.
var refused = map[string]string{
	"ctmc": "continuous time", "stochastic": "continuous time", "ctmdp": "continuous time", "ma": "continuous time",
	"pta": "clocks", "popta": "clocks", "tptg": "clocks", "clock": "clocks", "invariant": "clocks",
	"pomdp": "partial observation", "ipomdp": "partial observation", "observables": "partial observation", "observable": "partial observation",
	"smg": "several players", "csg": "several players", "tsg": "several players", "stpg": "several players", "player": "several players",
	"lts": "transitions without probabilities", "system": "system ... endsystem",
}

// refuse aborts if the next token starts something that cannot be read.
func (p *parser) refuse() {
	what, found := refused[strings.ToLower(p.token.Text())]
	switch {
	case found && p.at("system"):
		Abort(p.token.Fault(what+" is not supported", "leave it out: modules then synchronise on the actions that they share"))
	case found:
		Abort(p.token.Fault(p.token.Quote()+" is for models with "+what+", which are not supported", "use a dtmc or an mdp"))
	}
}

// model = { type | definition | "global" variable | module | "init" expression "endinit" | rewards }
func (p *parser) model() *Model {
	m := &Model{}
	typed := false
	for p.token.kind != endOfText {
		chain, isType := isChain[strings.ToLower(p.token.Text())]
		switch {
		case isType && typed:
			Abort(p.token.Fault("the model's type is given twice", "keep one"))
		case isType:
			p.advance()
			m.Chain, typed = chain, true
		case p.at("global"):
			p.advance()
			m.Globals = append(m.Globals, p.variable())
		case p.at("module"):
			m.Modules = append(m.Modules, p.module())
		case p.at("init") && m.Init != nil:
			Abort(p.token.Fault("the model has two init blocks", "join them with & or |"))
		case p.at("init"):
			p.advance()
			m.Init = p.expression()
			p.expect("endinit")
		case p.at("rewards"):
			m.Rewards = append(m.Rewards, p.rewards())
		default:
			p.modelDefinition(m)
		}
	}
	if len(m.Modules) == 0 {
		Abort(p.afterLast().Fault("the model has no module", "add one: module NAME ... endmodule"))
	}
	return m
}

func (p *parser) modelDefinition(m *Model) {
	if p.definition(&m.Definitions) {
		return
	}
	p.refuse()
	starts := []string{"dtmc", "mdp", "const", "formula", "label", "global", "module", "init", "rewards"}
	if p.token.kind == word {
		Abort(p.token.Place(fault.Unknown("keyword", p.token.Text(), starts)))
	}
	p.expected("one of " + fault.List(starts))
}

// variable = name ":" ( "[" expression ".." expression "]" | "bool" | "int" ) [ "init" expression ] ";"
func (p *parser) variable() Variable {
	v := Variable{Name: p.name("a variable's name"), Type: Int}
	p.expect(":")
	p.refuse()
	switch {
	case p.at("bool", "int"):
		v.Type = Type(p.advance().Text())
	case p.at("["):
		v.Low, v.High = p.pair("..")
	default:
		p.expected("a range such as [0..5], bool or int")
	}
	if p.accept("init") {
		v.Init = p.expression()
	}
	p.expect(";")
	return v
}

// pair = "[" expression between expression "]"
func (p *parser) pair(between string) (first, second *Expr) {
	p.expect("[")
	first = p.expression()
	p.expect(between)
	second = p.expression()
	p.expect("]")
	return first, second
}

// module = "module" name ( "=" renaming | { variable | command } ) "endmodule"
func (p *parser) module() Module {
	p.expect("module")
	m := Module{Name: p.name("a module's name")}
	if p.accept("=") {
		p.renaming(&m)
		p.expect("endmodule")
		return m
	}
	for !p.accept("endmodule") {
		switch {
		case p.at("["):
			m.Commands = append(m.Commands, p.command())
		case p.atName() && p.ahead(1).is(":"):
			m.Variables = append(m.Variables, p.variable())
		default:
			p.refuse()
			p.expected(`a variable as in x : [0..5], a command that starts with "[", or "endmodule"`)
		}
	}
	return m
}

// renaming = name "[" name "=" name { "," name "=" name } "]"
func (p *parser) renaming(m *Module) {
	m.Base = new(p.name("the name of the module to copy"))
	p.expect("[")
	m.Renames = list(p, ",", func() Rename {
		old := p.name("a name to replace")
		p.expect("=")
		return Rename{old, p.name("a new name")}
	})
	p.expect("]")
}

// action = "[" [ name ] "]"
func (p *parser) action() (name Name) {
	p.expect("[")
	if !p.at("]") {
		name = p.name(`an action's name or "]"`)
	}
	p.expect("]")
	return name
}

// command = action expression "->" ( update | branch { "+" branch } ) ";"
func (p *parser) command() Command {
	first := p.token
	c := Command{Action: p.action()}
	c.Guard = p.expression()
	p.expect("->")
	if p.at("true") && !p.ahead(1).is("?") || p.at("(") && p.ahead(2).is("'") {
		c.Branches = []Branch{{Assignments: p.update()}}
	} else {
		c.Branches = list(p, "+", p.branch)
	}
	p.expect(";")
	c.Span = p.since(first)
	return c
}

// branch = ( expression | "[" expression "," expression "]" ) ":" update
func (p *parser) branch() (b Branch) {
	if p.at("[") {
		b.P, b.Upper = p.pair(",")
	} else {
		b.P = p.expression()
	}
	if b.P.Op == Equal || b.P.Op == And {
		Abort(b.P.Fault("expected a probability or an update, found "+b.P.Quote(), "write an update with a prime, as in (x'=1)"))
	}
	p.expect(":")
	b.Assignments = p.update()
	return b
}

// update = "true" | assignment { "&" assignment }
func (p *parser) update() []Assignment {
	if p.accept("true") {
		return nil
	}
	return list(p, "&", p.assignment)
}

// assignment = "(" name "'" "=" expression ")"
func (p *parser) assignment() Assignment {
	first := p.token
	if !p.accept("(") {
		p.expected("an update such as (x'=1), or true")
	}
	a := Assignment{Variable: p.name("a variable")}
	p.expect("'")
	p.expect("=")
	a.Value = p.expression()
	p.expect(")")
	a.Span = p.since(first)
	return a
}

// rewards = "rewards" [ quoted ] { [ action ] expression ":" expression ";" } "endrewards"
func (p *parser) rewards() Rewards {
	r := Rewards{Name: Name{Span: p.advance().Span}}
	if p.token.kind == quoted {
		r.Name = p.quotedName("a name")
	}
	for !p.accept("endrewards") {
		var item Reward
		if p.at("[") {
			item.Action = new(p.action())
		} else if p.token.kind == endOfText || p.at("rewards", "module", "label", "formula", "const") {
			p.expected(`"endrewards"`)
		}
		item.Guard = p.expression()
		p.expect(":")
		item.Value = p.expression()
		p.expect(";")
		r.Items = append(r.Items, item)
	}
	return r
}
