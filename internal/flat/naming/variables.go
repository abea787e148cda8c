package naming

import (
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/parallel"
)

// Variables are those of states that have names such as (x=1,b=true).
type Variables struct {
	Names  []string
	Values *expr.Valuations

	words [][]string // for a variable that is neither an integer nor a boolean: its values, by ordinal
	lacks []bool     // by state; nil if all have variables
}

// Variables returns the variables of the states, or nil unless all have the same. Those that rmdp adds need have none.
func (n Names) Variables() *Variables { return n.variables() }

// Has reports whether state s has variables.
func (v *Variables) Has(s int) bool { return v.lacks == nil || !v.lacks[s] }

// Value returns variable i in state s: an integer, 0 or 1 for a boolean, and otherwise the ordinal of its
// value. Numbers are in ascending order, and words in order of appearance.
func (v *Variables) Value(s, i int) int64 { return v.Values.Value(s, i) }

// Text returns variable i in state s as text, which is empty if the state has no variables.
func (v *Variables) Text(s, i int) string {
	switch {
	case !v.Has(s):
		return ""
	case v.words[i] != nil:
		return v.words[i][v.Value(s, i)]
	}
	return string(v.Values.Variables[i].Format(nil, v.Value(s, i)))
}

// assignment is one such as x=1 in a name.
type assignment struct{ variable, value string }

// assignments returns, in the storage of scratch, those of a name such as (x=1, b=true), without blanks. Any other name has none.
func assignments(name string, scratch []assignment) []assignment {
	list, opens := strings.CutPrefix(name, "(")
	list, closes := strings.CutSuffix(list, ")")
	all := scratch[:0]
	for item := range strings.SplitSeq(list, ",") {
		variable, value, assigns := strings.Cut(item, "=")
		if !opens || !closes || !assigns {
			return nil
		}
		all = append(all, assignment{strings.TrimSpace(variable), strings.TrimSpace(value)})
	}
	return all
}

// respelt returns a name with the variables in their order and without blanks, if it has each once.
func (v *Variables) respelt(name string) string {
	given := assignments(name, nil)
	if len(given) != len(v.Names) {
		return name
	}
	sorted := make([]string, len(given))
	for _, a := range given {
		if i := slices.Index(v.Names, a.variable); i >= 0 {
			sorted[i] = a.variable + "=" + a.value
		}
	}
	return "(" + strings.Join(sorted, ",") + ")"
}

func (n Names) recognise() *Variables {
	if n.packed == nil {
		return readVariables(n.table)
	}
	if len(n.packed.Variables) == 0 {
		return nil
	}
	v := &Variables{Values: n.packed, words: make([][]string, len(n.packed.Variables))}
	for _, variable := range n.packed.Variables {
		v.Names = append(v.Names, variable.Name)
	}
	return v
}

func readVariables(table []string) *Variables {
	first := slices.IndexFunc(table, func(name string) bool { return !isAdded(name) })
	if first < 0 {
		return nil
	}
	v := &Variables{lacks: make([]bool, len(table))}
	given := assignments(table[first], nil)
	for _, a := range given {
		if a.variable == "" || slices.Contains(v.Names, a.variable) {
			return nil
		}
		v.Names = append(v.Names, a.variable)
	}
	seen := make([]Words, len(v.Names))
	var codes []int32 // by state and variable: a place among those seen
	for s, name := range table {
		if isAdded(name) {
			v.lacks[s], name = true, table[first] // so that it has values for which expressions are defined
		}
		given = assignments(name, given)
		if given == nil || !slices.EqualFunc(given, v.Names, func(a assignment, want string) bool { return a.variable == want }) {
			return nil
		}
		for i, a := range given {
			codes = append(codes, seen[i].Code(a.value))
		}
	}
	v.pack(seen, codes)
	return v
}

// pack gives each variable the type of its values, and stores them.
func (v *Variables) pack(seen []Words, codes []int32) {
	variables, meanings := make([]expr.Variable, len(seen)), make([][]int32, len(seen))
	v.words = make([][]string, len(seen))
	for i := range seen {
		variable := &variables[i]
		meanings[i], variable.Bool = booleans(seen[i].List)
		variable.Name, variable.High = v.Names[i], 1
		if variable.Bool {
			continue
		}
		meanings[i] = integers(seen[i].List)
		if meanings[i] == nil {
			meanings[i], v.words[i] = ordinals(seen[i].List)
			variable.Name = "#" + strconv.Itoa(i) // no expression may calculate with an ordinal
		}
		variable.Low, variable.High = int64(slices.Min(meanings[i])), int64(slices.Max(meanings[i]))
	}
	v.Values = expr.NewValuations(variables)
	values := make([]int64, len(seen))
	for state := range slices.Chunk(codes, len(seen)) {
		for i, code := range state {
			values[i] = int64(meanings[i][code])
		}
		v.Values.Append(values)
	}
}

func booleans(texts []string) (values []int32, all bool) {
	for _, text := range texts {
		value := slices.Index([]string{"false", "true"}, strings.ToLower(text))
		if value < 0 {
			return nil, false
		}
		values = append(values, int32(value))
	}
	return values, true
}

// integers returns the values of some texts, or nil unless all are integers of 32 bits, as those of expressions are.
func integers(texts []string) (values []int32) {
	for _, text := range texts {
		value, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return nil
		}
		values = append(values, int32(value))
	}
	return values
}

// ordinals sorts some texts if all are numbers, and returns the place of each.
func ordinals(texts []string) (places []int32, sorted []string) {
	numbers, numeric := make([]exact.Number, len(texts)), true
	for i, text := range texts {
		x, err := exact.ParseUpTo(text, 1000)
		numbers[i], numeric = x, numeric && err == nil
	}
	order := parallel.Ascending(len(texts))
	if numeric {
		slices.SortStableFunc(order, func(i, j int32) int { return numbers[i].Cmp(numbers[j]) })
	}
	return parallel.Inverse(order, len(order)), parallel.Gather(texts, order)
}
