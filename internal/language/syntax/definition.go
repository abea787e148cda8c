package syntax

// definition reads a constant, a formula or a label, if one is next.
func (p *parser) definition(into *Definitions) (found bool) {
	switch {
	case p.at("const", "prob", "rate") && p.ahead(1).kind == word:
		into.Constants = append(into.Constants, p.constant())
	case p.at("formula"):
		into.Formulas = append(into.Formulas, p.abbreviation(p.name, ""))
	case p.at("label"):
		into.Labels = append(into.Labels, p.abbreviation(p.quotedName, Bool))
	default:
		return false
	}
	return true
}

// constant = ( "const" [ type ] | [ "const" ] ( "prob" | "rate" ) ) name [ "=" expression ] ";"
func (p *parser) constant() Definition {
	first := p.token
	c := Definition{Type: Int}
	p.accept("const")
	switch {
	case p.at("int", "bool", "double"):
		c.Type = Type(p.advance().Text())
	case p.at("prob", "rate") && p.ahead(1).kind == word:
		p.advance()
		c.Type = Double
	}
	c.Name = p.name("a constant's name")
	if p.accept("=") {
		c.Value = p.expression()
	}
	p.expect(";")
	c.Span = p.since(first)
	return c
}

// abbreviation = ( "formula" name | "label" quoted ) "=" expression ";"
func (p *parser) abbreviation(name func(what string) Name, t Type) Definition {
	keyword := p.advance()
	d := Definition{Name: name("the " + keyword.Text() + "'s name"), Type: t}
	p.expect("=")
	d.Value = p.expression()
	p.expect(";")
	d.Span = p.since(keyword)
	return d
}

// ParseSettings reads the values of constants, as in N=5,p=0.3.
func ParseSettings(source *Source) ([]Definition, error) { return parse(source, (*parser).settings) }

// settings = [ name "=" expression { "," name "=" expression } ]
func (p *parser) settings() []Definition {
	if p.token.kind == endOfText {
		return nil
	}
	return list(p, ",", func() Definition {
		setting := Definition{Name: p.name("a constant's name, as in N=5,p=0.3")}
		p.expect("=")
		setting.Value = p.expression()
		if p.at(":") {
			Abort(p.token.Fault("ranges of values are not supported", "give one value, and run rmdp once for each"))
		}
		return setting
	})
}
