// Package property checks properties in the scope of a model, and compiles their expressions.
package property

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
)

// Property is a checked property. An expression that it lacks is nil.
type Property struct {
	*syntax.Property
	States, Value *expr.Expr
	While, Goal   *expr.Expr
	Threshold     *exact.Number
	Steps         *int   // the most that count
	Structure     string // a reward structure's name or number; empty for the first
}

// Scope returns a model's scope with the definitions of some properties. Their open
// constants take the values in a list such as N=5,p=0.3, which may also set those of the model.
func Scope(model *expr.Scope, definitions syntax.Definitions, values string) (*expr.Scope, error) {
	definitions.Constants = slices.Clone(definitions.Constants)
	if err := expr.Bind(values, definitions.Constants, model.IsConstant); err != nil {
		return nil, err
	}
	scope := model.Fork()
	return scope, syntax.Try(func() { scope.Define(definitions) })
}

// Check compiles a property that is supported.
func Check(scope *expr.Scope, written *syntax.Property) (p *Property, err error) {
	defer syntax.Recover(&err)
	p = &Property{Property: written, States: scope.Check(written.States, syntax.Bool), Value: scope.Check(written.Value, "")}
	if q := written.Query; q != nil {
		p.While, p.Goal = scope.Check(q.While, syntax.Bool), scope.Check(q.Goal, syntax.Bool)
		p.Threshold, p.Steps, p.Structure = threshold(scope, q), steps(scope, q), structure(scope, q.Structure)
	}
	switch {
	case p.Boolean() && (p.Filter == "min" || p.Filter == "max"):
		return nil, p.Fault("the filter "+p.Filter+" needs a number, not a yes or no", "use forall or exists, or ask with =?")
	case !p.Boolean() && (p.Filter == "forall" || p.Filter == "exists"):
		return nil, p.Fault("the filter "+p.Filter+" needs a yes or no, not a number", "use min or max, or give a threshold")
	}
	return p, nil
}

// Boolean reports whether the property is answered by yes or no.
func (p *Property) Boolean() bool {
	return p.Threshold != nil || p.Value != nil && p.Value.Type == syntax.Bool
}

// Complemented reports whether the property is an unbounded G, whose probability is 1 less that of an F.
func (p *Property) Complemented() bool {
	return p.Query != nil && p.Query.Path == syntax.Globally && p.Steps == nil
}

func threshold(scope *expr.Scope, q *syntax.Query) *exact.Number {
	if q.Threshold == nil {
		return nil
	}
	x := scope.Constant(q.Threshold, syntax.Double).Number(nil)
	if q.Letter == "P" && (x.Sign() < 0 || exact.One.Less(x)) {
		syntax.Abort(q.Threshold.Fault("the threshold "+x.Brief()+" is not a probability", "use a number from 0 to 1"))
	}
	return &x
}

func steps(scope *expr.Scope, q *syntax.Query) *int {
	if q.Steps == nil {
		return nil
	}
	n := int(scope.Constant(q.Steps, syntax.Int).Int(nil))
	if q.Strict {
		n--
	}
	if n < 0 {
		syntax.Abort(q.Steps.Fault(fmt.Sprintf("the bound allows %d steps", n), "allow 0 or more"))
	}
	return &n
}

func structure(scope *expr.Scope, x *syntax.Expr) string {
	switch {
	case x == nil:
		return ""
	case x.Op == syntax.Label:
		return x.Word
	}
	return strconv.FormatInt(scope.Constant(x, syntax.Int).Int(nil), 10)
}

// Complement returns, for an unbounded G with the given directions, the query for the probability that it fails.
func (p *Property) Complement(first, second syntax.Direction) string {
	q := p.Query
	relation := "=?"
	if p.Threshold != nil {
		mirror := strings.NewReplacer("<", ">", ">", "<")
		relation = mirror.Replace(string(q.Relation)) + exact.One.Sub(*p.Threshold).Text()
	}
	return fmt.Sprintf("P%s%s%s [ F !(%s) ]", first.Opposite(), second.Opposite(), relation, q.Goal.Plain())
}

// Measure says what the value of the query is, or for an unbounded G that of its complement. The structure is for a query that names none.
func (p *Property) Measure(structure string) string {
	q := p.Query
	reward := "reward"
	if name := cmp.Or(p.Structure, structure); strings.Trim(name, "0123456789") != "" {
		reward += " " + fault.Quote(name)
	} else if name != "" {
		reward += " of structure " + name
	}
	switch {
	case p.Complemented():
		return "probability of leaving " + q.Goal.Brief()
	case q.Path == syntax.Globally:
		return "probability of staying in " + q.Goal.Brief()
	case q.While != nil:
		return "probability of reaching " + q.Goal.Brief() + " through " + q.While.Brief()
	case q.Letter == "P":
		return "probability of reaching " + q.Goal.Brief()
	case q.Letter == "T":
		return "expected number of steps until " + q.Goal.Brief()
	case q.Path == syntax.Instantaneous:
		return "expected state " + reward + " after the last step"
	case q.Path == syntax.Cumulative:
		return "expected total " + reward
	}
	return "expected total " + reward + " until " + q.Goal.Brief()
}

// Alone returns a text that asks a query without its file: the file's definitions, and then the query.
func Alone(definitions syntax.Definitions, query string) string {
	var parts []string
	for _, d := range slices.Concat(definitions.Constants, definitions.Formulas, definitions.Labels) {
		parts = append(parts, d.Plain())
	}
	return strings.Join(append(parts, query), " ")
}

// ParseOne reads the text of --property: one property that is supported, after any definitions.
func ParseOne(text string) (*syntax.Property, syntax.Definitions, error) {
	file, err := syntax.ParseProperties(&syntax.Source{Name: "--property", Text: text})
	switch {
	case err != nil:
	case len(file.List) != 1:
		err = fault.New(fmt.Sprintf("--property holds %d properties", len(file.List)), "give one, or use rmdp check for several")
	case file.List[0].Unsupported != "":
		err = file.List[0].Fault("not supported: "+file.List[0].Unsupported, "use P with F, G or U, R with F, C or I, or T with F")
	case file.List[0].Query == nil:
		err = file.List[0].Fault("the property has no operator P, R or T", `write it as in P=? [ F "goal" ]`)
	default:
		return file.List[0], file.Definitions, nil
	}
	return nil, syntax.Definitions{}, err
}
