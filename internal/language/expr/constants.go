package expr

import (
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/syntax"
)

// Bind gives open constants the values in a list such as N=5,p=0.3. Any other name is a fault, unless it is bound elsewhere.
func Bind(values string, constants []syntax.Definition, elsewhere func(name string) bool) error {
	settings, err := syntax.ParseSettings(&syntax.Source{Name: "--const", Text: values})
	if err != nil {
		return err
	}
	byName := map[string]*syntax.Definition{}
	var open []string
	for i, c := range constants {
		byName[c.Name.Word] = &constants[i]
		if c.Value == nil {
			open = append(open, c.Name.Word)
		}
	}
	for _, setting := range settings {
		name := setting.Name
		c := byName[name.Word]
		switch {
		case c == nil && elsewhere(name.Word):
			continue
		case c == nil && len(open) == 0:
			return name.Fault("unknown open constant "+fault.Quote(name.Word), "check its spelling, or leave it out")
		case c == nil:
			return name.Place(fault.Unknown("open constant", name.Word, open))
		case c.Value != nil && slices.Contains(open, name.Word):
			return name.Fault(fault.Quote(name.Word)+" is given twice", "keep one value")
		case c.Value != nil:
			return name.Fault(fmt.Sprintf("the constant %s has its value on line %d", fault.Quote(name.Word), c.Line()), "remove the value there to set it here")
		}
		c.Value = setting.Value
	}
	return nil
}

// NeedValues aborts if any constant is still open.
func NeedValues(constants []syntax.Definition) {
	open := slices.DeleteFunc(slices.Clone(constants), func(c syntax.Definition) bool { return c.Value != nil })
	if len(open) > 0 {
		syntax.Abort(open[0].Name.Place(openFault(open)))
	}
}

func openFault(open []syntax.Definition) error {
	example := map[syntax.Type]string{syntax.Bool: "true", syntax.Int: "5", syntax.Double: "0.5"}
	var names, settings []string
	for _, c := range open {
		names = append(names, c.Name.Word)
		settings = append(settings, c.Name.Word+"="+example[c.Type])
	}
	cause := "the constant " + fault.List(names) + " has no value"
	if len(open) > 1 {
		cause = "the constants " + fault.List(names) + " have no values"
	}
	return fault.New(cause, "set "+strings.Join(settings[:min(12, len(settings))], ",")+" or the like with --const")
}
