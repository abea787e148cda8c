package naming

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
)

// Select returns the states in which an expression holds. It holds in none that lacks the variables.
func (v *Variables) Select(ctx context.Context, scope *expr.Scope, text string) ([]int32, error) {
	text, err := v.labelComparisons(scope, text)
	if err != nil {
		return nil, err
	}
	states, err := scope.Select(ctx, v.Values.Len(), text)
	return slices.DeleteFunc(states, func(s int32) bool { return !v.Has(int(s)) }), err
}

var comparison = regexp.MustCompile(`"[^"]*"|([\pL_][\pL\pN_]*)(?:\s*(!=|<=|>=|=|<|>)\s*("[^"]*"|-?[\pL\pN_./]+))?`)

// labelComparisons makes a label of each comparison, such as region=north or dose>0.5, of a variable that the language has no type for.
func (v *Variables) labelComparisons(scope *expr.Scope, text string) (_ string, err error) {
	text = comparison.ReplaceAllStringFunc(text, func(match string) string {
		parts := comparison.FindStringSubmatch(match)
		i := slices.Index(v.Names, parts[1])
		if i < 0 || v.words[i] == nil || err != nil {
			return match
		}
		var holds []bool
		holds, err = v.compare(i, parts[2], strings.Trim(parts[3], `"`))
		var states []int32
		for s := 0; s < v.Values.Len() && err == nil; s++ {
			if holds[v.Value(s, i)] {
				states = append(states, int32(s))
			}
		}
		label := strings.ReplaceAll(match, `"`, "'")
		scope.Label(label, states)
		return `"` + label + `"`
	})
	return text, err
}

// compare tells for each value of variable i whether it stands in a relation to the given one.
func (v *Variables) compare(i int, relation, given string) (holds []bool, err error) {
	y, errGiven := exact.ParseUpTo(given, 1000)
	for _, word := range v.words[i] {
		x, errWord := exact.ParseUpTo(word, 1000)
		sign := strings.Compare(word, given)
		switch {
		case errGiven == nil && errWord == nil:
			sign = x.Cmp(y)
		case relation != "=" && relation != "!=":
			return nil, fault.New("the variable "+fault.Quote(v.Names[i])+" has the value "+fault.Quote(word), "compare it with one value, as in "+v.Names[i]+"="+word)
		case !slices.Contains(v.words[i], given):
			return nil, fault.About(v.Names[i], fault.Unknown("value", given, v.words[i]))
		}
		holds = append(holds, strings.Contains(relation, [...]string{"<", "=", ">"}[sign+1]) != (relation == "!="))
	}
	return holds, nil
}
