package flat

import (
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/expr"
)

// Variables are those of states that have names such as (x=1,b=true).
type Variables struct {
	Names []string

	values *expr.Valuations
	words  [][]string // for a variable that is neither an integer nor a boolean: its values, by ordinal
	lacks  []bool     // by state; nil if all have variables
}

// Variables returns the variables of the states, or nil unless all have the same. Those that rmdp adds need have none.
func (n Names) Variables() *Variables {
	n.cache.recognise.Do(func() {
		if n.packed == nil {
			n.cache.variables = recognise(n.table)
		} else if len(n.packed.Variables) > 0 {
			v := &Variables{values: n.packed, words: make([][]string, len(n.packed.Variables))}
			for _, variable := range n.packed.Variables {
				v.Names = append(v.Names, variable.Name)
			}
			n.cache.variables = v
		}
	})
	return n.cache.variables
}

// Has reports whether state s has variables.
func (v *Variables) Has(s int) bool { return v.lacks == nil || !v.lacks[s] }

// Value returns variable i in state s: an integer, 0 or 1 for a boolean, and otherwise the ordinal of its
// value. Numbers are in ascending order, and words in order of appearance.
func (v *Variables) Value(s, i int) int64 { return v.values.Value(s, i) }

// Text returns variable i in state s as text, which is empty if the state has no variables.
func (v *Variables) Text(s, i int) string {
	switch {
	case !v.Has(s):
		return ""
	case v.words[i] != nil:
		return v.words[i][v.Value(s, i)]
	}
	return string(v.values.Variables[i].Format(nil, v.Value(s, i)))
}

// respelt returns a name with the variables in their order and without blanks, if it has each once.
func (v *Variables) respelt(name string) string {
	given := strings.Split(strings.TrimSuffix(name[1:], ")"), ",")
	if len(given) != len(v.Names) || !strings.HasSuffix(name, ")") {
		return name
	}
	sorted := make([]string, len(given))
	for _, assignment := range given {
		variable, value, _ := strings.Cut(assignment, "=")
		if i := slices.Index(v.Names, strings.TrimSpace(variable)); i >= 0 {
			sorted[i] = v.Names[i] + "=" + strings.TrimSpace(value)
		}
	}
	return "(" + strings.Join(sorted, ",") + ")"
}

// IsUnseen reports whether a name is that of the state which stands for all that a log does not show.
func IsUnseen(name string) bool { return strings.TrimRight(name, "_") == "unseen" }

// IsAdded reports whether a name is one that rmdp gives a state of its own making.
func IsAdded(name string) bool {
	return IsUnseen(name) || strings.TrimRight(name, "_") == "end" || strings.HasSuffix(name, ".done")
}

// recognise reads the variables of some names.
func recognise(table []string) *Variables {
	first := slices.IndexFunc(table, func(name string) bool { return !IsAdded(name) })
	if first < 0 {
		return nil
	}
	v := &Variables{lacks: make([]bool, len(table))}
	for assignment := range strings.SplitSeq(strings.TrimPrefix(table[first], "("), ",") {
		name, _, _ := strings.Cut(assignment, "=")
		name = strings.TrimSpace(name)
		if name == "" || slices.Contains(v.Names, name) {
			return nil
		}
		v.Names = append(v.Names, name)
	}
	seen := make([]words, len(v.Names))
	var codes []int32 // by state and variable: a place among those seen
	for s, name := range table {
		if IsAdded(name) {
			v.lacks[s], name = true, table[first] // so that it has values for which expressions are defined
		}
		var matches bool
		codes, matches = v.appendCodes(codes, seen, name)
		if !matches {
			return nil
		}
	}
	v.pack(seen, codes)
	return v
}

// appendCodes notes the values in a name, if it has the variables.
func (v *Variables) appendCodes(codes []int32, seen []words, name string) (_ []int32, matches bool) {
	rest, opens := strings.CutPrefix(name, "(")
	rest, closes := strings.CutSuffix(rest, ")")
	if !opens || !closes || strings.Count(rest, ",") != len(v.Names)-1 {
		return nil, false
	}
	for i, want := range v.Names {
		var assignment string
		assignment, rest, _ = strings.Cut(rest, ",")
		variable, value, assigns := strings.Cut(assignment, "=")
		if !assigns || strings.TrimSpace(variable) != want {
			return nil, false
		}
		codes = append(codes, seen[i].place(strings.TrimSpace(value)))
	}
	return codes, true
}

// pack gives each variable the type of its values, and stores them.
func (v *Variables) pack(seen []words, codes []int32) {
	variables, meanings := make([]expr.Variable, len(seen)), make([][]int64, len(seen))
	v.words = make([][]string, len(seen))
	for i := range seen {
		variable := &variables[i]
		meanings[i], variable.Bool = booleans(seen[i].list)
		variable.Name, variable.High = v.Names[i], 1
		if variable.Bool {
			continue
		}
		meanings[i] = integers(seen[i].list)
		if meanings[i] == nil {
			meanings[i], v.words[i] = ordinals(seen[i].list)
			variable.Name = "#" + strconv.Itoa(i) // no expression may calculate with an ordinal
		}
		variable.Low, variable.High = slices.Min(meanings[i]), slices.Max(meanings[i])
	}
	v.values = expr.NewValuations(variables)
	values := make([]int64, len(seen))
	for state := range slices.Chunk(codes, len(seen)) {
		for i, code := range state {
			values[i] = meanings[i][code]
		}
		v.values.Append(values)
	}
}

func booleans(texts []string) (values []int64, all bool) {
	for _, text := range texts {
		value := slices.Index([]string{"false", "true"}, strings.ToLower(text))
		if value < 0 {
			return nil, false
		}
		values = append(values, int64(value))
	}
	return values, true
}

// integers returns the values of some texts, or nil unless all are integers of 32 bits, as those of expressions are.
func integers(texts []string) (values []int64) {
	for _, text := range texts {
		value, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// ordinals sorts some texts if all are numbers, and returns the place of each.
func ordinals(texts []string) (places []int64, sorted []string) {
	numbers, numeric := make([]exact.Number, len(texts)), true
	for i, text := range texts {
		x, err := exact.ParseUpTo(text, 1000)
		numbers[i], numeric = x, numeric && err == nil
	}
	order := Ascending(len(texts))
	if numeric {
		slices.SortStableFunc(order, func(i, j int32) int { return numbers[i].Cmp(numbers[j]) })
	}
	places = make([]int64, len(texts))
	for place, i := range order {
		places[i], sorted = int64(place), append(sorted, texts[i])
	}
	return places, sorted
}
