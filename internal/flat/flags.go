package flat

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
)

// Flags converts to and from model.Flags, which documents the fields.
type Flags struct {
	Discount    string                         `json:"discount,omitempty"`
	Norm        string                         `json:"norm,omitempty"`
	Radius      string                         `json:"radius,omitempty"`
	Nature      string                         `json:"nature,omitempty"`
	State       string                         `json:"state,omitempty"`
	Threshold   string                         `json:"threshold,omitempty"`
	Policy      map[string]string              `json:"policy,omitempty"`
	Format      string                         `json:"format,omitempty"`
	Tolerance   string                         `json:"tolerance,omitempty"`
	Reward      string                         `json:"reward,omitempty"`
	Target      string                         `json:"target,omitempty"`
	Outcome     string                         `json:"outcome,omitempty"`
	Minimize    bool                           `json:"minimize,omitzero"`
	Avoid       string                         `json:"avoid,omitempty"`
	Horizon     string                         `json:"horizon,omitempty"`
	Rectangular string                         `json:"rectangular,omitempty"`
	Ignore      string                         `json:"ignore,omitempty"`
	Lots        map[string]map[string]string   `json:"lots,omitempty"`
	Schedule    []map[string]map[string]string `json:"schedule,omitzero"`
	Until       string                         `json:"until,omitempty"`
	Final       map[string]string              `json:"final,omitempty"`
	Const       string                         `json:"const,omitempty"`
	Property    string                         `json:"property,omitempty"`
	Variables   bool                           `json:"variables,omitzero"`
}

// AnyProperty is the Property with which a reader leaves the model without a question, for With to ask many.
const AnyProperty = "?"

// Version returns the first version of the certificate format that has all the flags that are set.
func (f *Flags) Version() int {
	switch {
	case f.Until+f.Const+f.Property != "" || len(f.Final) > 0 || f.Variables:
		return 3
	case f.Avoid+f.Horizon+f.Rectangular+f.Ignore != "" || len(f.Lots) > 0 || f.Schedule != nil:
		return 2
	}
	return 1
}

// HasPolicy reports whether the flags give a policy in any of its three forms.
func (f *Flags) HasPolicy() bool { return len(f.Policy) > 0 || len(f.Lots) > 0 || f.Schedule != nil }

// textFlag is a flag whose value is text, with the way to write a value in the one spelling that is recorded.
type textFlag struct {
	name   string
	value  *string
	plain  func(string) string
	number bool // spellings such as 1/2 and 0.5 stay apart, but mean the same
}

func (f *Flags) textFlags() []textFlag {
	return []textFlag{
		{"discount", &f.Discount, plainNumber, true}, {"norm", &f.Norm, plainNorm, false}, {"radius", &f.Radius, plainNumber, true},
		{"rectangular", &f.Rectangular, strings.ToLower, false}, {"nature", &f.Nature, strings.ToLower, false},
		{"state", &f.State, strings.Clone, false}, {"threshold", &f.Threshold, plainNumber, true},
		{"format", &f.Format, strings.ToLower, false}, {"tolerance", &f.Tolerance, plainNumber, true},
		{"reward", &f.Reward, strings.Clone, false}, {"target", &f.Target, strings.Clone, false}, {"avoid", &f.Avoid, strings.Clone, false},
		{"horizon", &f.Horizon, naming.PlainID, true}, {"outcome", &f.Outcome, plainOutcome, true}, {"ignore", &f.Ignore, plainList, false},
		{"until", &f.Until, strings.Clone, false}, {"const", &f.Const, plainConstants, false}, {"property", &f.Property, strings.TrimSpace, false},
	}
}

func (flag textFlag) same(a, b string) bool {
	if a == b || flag.plain(a) == flag.plain(b) {
		return true
	}
	if a == quoteItems(b) || b == quoteItems(a) { // see Readings
		return true
	}
	x, errX := exact.Parse(a)
	y, errY := exact.Parse(b)
	return flag.number && errX == nil && errY == nil && x.Equal(y)
}

func plainNumber(text string) string {
	if x, err := exact.Parse(text); err == nil {
		return x.Text()
	}
	return text
}

func plainNorm(text string) string {
	if norm, err := ParseNorm(text); err == nil {
		return norm.String()
	}
	return text
}

func plainOutcome(text string) string {
	if strings.EqualFold(text, "all") {
		return "all"
	}
	return text
}

func plainList(text string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(naming.SplitAtCommas(strings.ToLower(text))))), ",")
}

// plainConstants sorts definitions such as N=5, and drops their blanks.
func plainConstants(text string) string {
	definitions := naming.SplitAtCommas(text)
	for i, definition := range definitions {
		if name, value, found := strings.Cut(definition, "="); found {
			definitions[i] = strings.TrimSpace(name) + "=" + strings.TrimSpace(value)
		}
	}
	slices.Sort(definitions)
	return strings.Join(definitions, ",")
}

// Overlay returns base with every flag that top sets, and the names of those that both set differently.
// Final payoffs, and policies that differ in more than a state's one action, are left for the digest to tell apart.
func Overlay(base, top Flags) (merged Flags, conflicts []string) {
	over := top.textFlags()
	for i, flag := range base.textFlags() {
		if value := *over[i].value; value != "" && *flag.value != "" && !flag.same(*flag.value, value) {
			conflicts = append(conflicts, flag.name)
		}
		*flag.value = cmp.Or(*over[i].value, *flag.value)
	}
	for state, action := range top.Policy {
		if other := base.Policy[state]; other != "" && action != "" && naming.PlainID(other) != naming.PlainID(action) {
			conflicts = append(conflicts, "policy")
			break
		}
	}
	if top.HasPolicy() {
		base.Policy, base.Lots, base.Schedule = top.Policy, top.Lots, top.Schedule
	}
	if len(top.Final) > 0 {
		base.Final = top.Final
	}
	base.Minimize = base.Minimize || top.Minimize
	base.Variables = base.Variables || top.Variables
	return base, conflicts
}

// Spell writes the flags as a command line would, safe for a terminal. Of a policy it shows the start.
func Spell(f Flags) string {
	var words []string
	for _, flag := range f.textFlags() {
		if *flag.value != "" {
			words = append(words, "--"+flag.name+" "+spellValue(*flag.value))
		}
	}
	if f.Minimize {
		words = append(words, "--minimize")
	}
	if f.Variables {
		words = append(words, "--variables")
	}
	if len(f.Final) > 0 {
		words = append(words, "--final "+spellMap(f.Final, "states", spellValue))
	}
	spellDecision := func(decision map[string]string) string { return spellMap(decision, "actions", spellValue) }
	switch {
	case len(f.Policy) > 0:
		words = append(words, "--policy "+spellMap(f.Policy, "states", spellValue))
	case len(f.Lots) > 0:
		words = append(words, "--policy "+spellMap(f.Lots, "states", spellDecision))
	case len(f.Schedule) > 0:
		words = append(words, fmt.Sprintf("--policy (a schedule of %d steps that starts with %s)", len(f.Schedule), spellMap(f.Schedule[0], "states", spellDecision)))
	}
	return strings.Join(words, " ")
}

func spellMap[V string | map[string]string](entries map[string]V, plural string, spell func(V) string) string {
	keys := slices.Sorted(maps.Keys(entries))
	pair := func(i int) string { return spellValue(keys[i]) + ": " + spell(entries[keys[i]]) }
	return "{" + fault.Few(len(keys), 8, "more "+plural, pair) + "}"
}

func spellValue(value string) string {
	if value != "" && strings.Trim(strings.ToLower(value), "abcdefghijklmnopqrstuvwxyz0123456789./_+-") == "" {
		return value
	}
	return fmt.Sprintf("%q", value)
}
