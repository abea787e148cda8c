package rmdp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/property"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// AnyProperty is the Property of model.Flags that prepares a model for [Check]: with all its reward structures, and no question yet.
const AnyProperty = flat.AnyProperty

// Properties is a list of properties in PRISM's syntax, with the constants, formulas and labels that stand among them. The zero value is empty.
type Properties struct {
	definitions syntax.Definitions
	list        []*syntax.Property
}

// Read adds the properties and definitions of a file. The name is used in messages.
func (p *Properties) Read(ctx context.Context, r io.Reader, name string) error {
	all, err := text.Read(ctx, r, text.Limit{Bytes: syntax.MaxBytes, Past: syntax.ErrTooLong})
	if err != nil {
		return fault.In(name, err)
	}
	return p.add(&syntax.Source{Name: name, Text: all})
}

// Add adds the properties and definitions of a text.
func (p *Properties) Add(text string) error {
	return p.add(&syntax.Source{Name: fault.Reword("--property"), Text: text})
}

func (p *Properties) add(source *syntax.Source) error {
	file, err := syntax.ParseProperties(source)
	if err != nil {
		return err
	}
	list := slices.Concat(p.list, file.List)
	named := map[string]bool{}
	for _, written := range list {
		if written.Name != "" && named[written.Name] {
			return written.Fault("two properties are named "+fault.Quote(written.Name), "rename one")
		}
		named[written.Name] = true
	}
	d := &p.definitions
	d.Constants, d.Formulas, d.Labels = append(d.Constants, file.Constants...), append(d.Formulas, file.Formulas...), append(d.Labels, file.Labels...)
	p.list = list
	return nil
}

// Names returns the name of each property, which is empty if it has none.
func (p *Properties) Names() (names []string) {
	for _, written := range p.list {
		names = append(names, written.Name)
	}
	return names
}

// CheckOptions tune [Check]. The zero value is the default.
type CheckOptions struct {
	// Epsilon makes Check prove upper − lower ≤ Epsilon·|value|. Nil means 1e-6.
	Epsilon *big.Rat
	// Exact asks for exact values, as [SolveExact] gives them.
	Exact bool
	// Certificates asks for a proof of each verdict.
	Certificates bool
	// Progress, if set, is called now and then with a few words on the work under way.
	Progress func(stage string)
	// Each, if set, is given each verdict as soon as it is found, and the certificate is then not kept. An error ends the work, and is returned.
	Each func(Verdict) error
}

// Verdict is what [Check] found for one property.
type Verdict struct {
	Name     string // empty if the property has none
	Property string // its text, on one line

	// Unsupported, if not empty, names what the property uses that has no meaning here. The fields below are then empty.
	Unsupported string
	// Err, if not nil, says why the property has no answer, or none as precise as was asked. Any bounds are still proved.
	Err error

	// Answer is set for a property that is true or false, and is then the verdict.
	Answer solver.Answer
	// Lower and Upper are proved bounds on the value: under min and max on that of the filter, and otherwise on that of State.
	// One that is infinite is nil. Both are nil, with no Infinite, if there are none.
	Lower, Upper *big.Rat
	Infinite     solver.Infinite
	// State is the initial state, or a state of the filter that settles it.
	State string

	// Model is the model that was solved, and nil for a property without P, R or T. If Complemented is set, the property
	// is a G without a bound; the model and the certificate are then about the probability that it fails.
	Model        *model.Model
	Complemented bool
	// Certificate is nil unless one was asked for, and the verdict rests on proved bounds.
	Certificate *certificate.Certificate
	// Warnings are for the user to see.
	Warnings []string
}

// Check answers properties about a model that was read once, with [AnyProperty]. The values of
// their open constants are among those of the model's Flags.Const. docs/prism.md has their meaning.
//
// A fault in the text of any property is an error before the first is answered. A property that is not supported,
// or that the solver refuses, does not stop the others. If the context ends, its error comes with the verdicts, and is the Err of those that are left open.
func Check(ctx context.Context, m *model.Model, properties *Properties, options CheckOptions) ([]Verdict, error) {
	c := &checking{base: flat.Of(m), options: options}
	if err := c.admit(properties); err != nil {
		return nil, err
	}
	var tasks []task
	names := properties.Names()
	for _, written := range properties.list {
		t, err := c.prepare(ctx, written, names)
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, t)
	}
	var verdicts []Verdict
	tasks[len(tasks)-1].last = true
	for _, t := range tasks {
		v := c.answer(ctx, t)
		if options.Each != nil {
			if err := options.Each(v); err != nil {
				return verdicts, err
			}
			v.Model, v.Certificate = nil, nil
		}
		verdicts = append(verdicts, v)
	}
	if slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Err != nil }) {
		return verdicts, ctx.Err()
	}
	return verdicts, nil
}

// checking is one call of Check.
type checking struct {
	base        *flat.Model
	options     CheckOptions
	definitions syntax.Definitions
	scope       *expr.Scope
	warned      []string
}

// task is a property that is ready to be answered.
type task struct {
	*property.Property
	states      []int32
	flags       flat.Flags
	unsupported string
	last        bool
}

func (c *checking) admit(properties *Properties) (err error) {
	switch {
	case c.base == nil:
		return flat.ErrNoModel
	case properties == nil || len(properties.list) == 0:
		return fault.New("there are no properties", `give one, as in Pmax=? [ F "goal" ]`)
	case c.base.Flags.Property != AnyProperty:
		return fault.New("the model has a question already", "give it the Property rmdp.AnyProperty, when it is read or with its method With")
	case c.base.Flags.Threshold != "":
		return fault.New("a property sets what --threshold would", `write it there, as in P>=0.9 [ F "goal" ]`)
	case c.options.Epsilon != nil && c.options.Epsilon.Sign() <= 0:
		return fault.New("the relative width is not positive", "use a number such as 1e-6")
	}
	if c.base.Caveats != nil {
		c.warned = c.base.Caveats(c.base) // the reader has given those
	}
	c.definitions = properties.definitions
	c.scope, err = c.base.PropertyScope(c.definitions, c.base.Flags.Const)
	return err
}

func (c *checking) prepare(ctx context.Context, written *syntax.Property, names []string) (t task, err error) {
	t = task{Property: &property.Property{Property: written}, unsupported: written.Unsupported}
	if t.unsupported == "" && written.Mentions(func(label string) bool { return !c.scope.IsLabel(label) && slices.Contains(names, label) }) {
		t.unsupported = "references to other properties"
	}
	if t.unsupported != "" {
		return t, nil
	}
	t.Property, err = property.Check(c.scope, written)
	if err != nil {
		return t, err
	}
	t.flags = c.base.Flags
	if t.Query != nil {
		if !c.base.Chain && (t.Threshold != nil || t.Query.Second != syntax.Unstated) {
			t.flags.Nature = "" // it is for the properties that leave nature open
		}
		if err := c.base.Admit(t.Property, t.flags); err != nil {
			return t, err
		}
	}
	t.states, err = c.base.StatesOf(ctx, c.scope, t.Property, t.flags)
	return t, err
}

func (c *checking) answer(ctx context.Context, t task) Verdict {
	v := Verdict{Name: t.Name, Property: t.Plain(), Unsupported: t.unsupported}
	switch {
	case t.unsupported != "":
		return v
	case ctx.Err() != nil:
		v.Err = ctx.Err()
	case t.Query == nil:
		v.Err = c.evaluate(t, &v)
	default:
		v.Err = c.solve(ctx, t, &v)
	}
	if errors.Is(v.Err, certificate.ErrInvalid) {
		v.Lower, v.Upper, v.Infinite = nil, nil, solver.Infinite{}
	}
	if v.Err != nil && t.Boolean() {
		v.Answer = solver.Unknown
	}
	v.Warnings = slices.DeleteFunc(v.Warnings, func(warning string) bool { return slices.Contains(c.warned, warning) })
	c.warned = append(c.warned, v.Warnings...)
	return v
}

// ask returns the model of a task's query at one of its states. Its flags reproduce it from the model's file.
func (c *checking) ask(ctx context.Context, t task, state int32) (*model.Model, error) {
	base := *c.base
	base.Flags = t.flags
	flags := flat.Flags{Property: property.Alone(c.definitions, base.QueryOf(t.Property, t.flags))}
	if t.Filter != "" {
		flags.State = base.Names.At(int(state))
	}
	asked, err := base.Ask(ctx, flags)
	return flat.Wrap[model.Model](asked), err
}

// warnings tells what the verdict on a model does not show.
func (c *checking) warnings(t task, asked *flat.Model) (warnings []string) {
	if c.base.Caveats != nil {
		warnings = c.base.Caveats(asked)
	}
	q := t.Query
	if t.flags.Nature != c.base.Flags.Nature {
		warnings = append(warnings, fault.Reword("--nature does not apply to properties that have a threshold or two directions"))
	}
	if q.First == syntax.Unstated && t.Threshold == nil && t.flags.Nature == "" && asked.Uncertain() {
		warnings = append(warnings, fmt.Sprintf("%s=? does not say what nature wants, so it gets the least value; %smax=? gives the greatest", q.Letter, q.Letter))
	}
	return warnings
}
