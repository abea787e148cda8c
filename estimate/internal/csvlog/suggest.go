package csvlog

import (
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
)

// Nothing here decides how a file is read. It only words the flags that seem to fit, for a refusal or a warning.

// hints match the keys of headings that often have a role. An earlier role takes a column first.
var hints = []struct {
	role
	*regexp.Regexp
}{
	{roleNext, regexp.MustCompile(`^(next|new|to|dest|dst|target|after|successor|var2$)|(next|to|after)$`)},
	{roleTruncated, regexp.MustCompile(`trunc|timeout|timelimit`)},
	{roleDone, regexp.MustCompile(`done|termin`)},
	{roleAction, regexp.MustCompile(`^act|treatment|decision|move`)},
	{roleReward, regexp.MustCompile(`^rew|^r$|utility|qaly|profit|payoff`)},
	{roleCost, regexp.MustCompile(`cost`)},
	{roleCount, regexp.MustCompile(`^(n|num|number|counts?|freq|frequency|times)$`)},
	{roleEpisode, regexp.MustCompile(`id$|episode|patient|ptnum|subject|person|customer|user|session|^run|traj|firm|issuer`)},
	{roleTime, regexp.MustCompile(`time|date|year|quarter|month|week|day|period|cycle|step|wave|visit|^t$`)},
	{roleState, regexp.MustCompile(`state|status|stage|grade|rating|^obs|^from|from$|source|src|origin|before|^var1$|page|event|channel`)},
}

// proposal holds columns for the roles.
type proposal [roleIgnored][]int

// hinted returns the columns that have a role in a layout, and for its other roles those that the headings hint at.
func (r *reader) hinted(layout string) (p proposal) {
	taken := make([]bool, len(r.roles))
	for at, its := range r.roles {
		taken[at] = its == roleIgnored || its < roleIgnored && known[layout][its] != ""
		if taken[at] && its < roleIgnored {
			p[its] = r.columns[its]
		}
	}
	for _, hint := range hints {
		unwanted := known[layout][hint.role] == "" || layout != States && hint.role >= roleEpisode ||
			hint.role == roleCost && p[roleReward] != nil || hint.role == roleReward && p[roleCost] != nil
		for at, key := range r.Columns {
			if !unwanted && p[hint.role] == nil && !taken[at] && hint.MatchString(key) {
				p[hint.role], taken[at] = []int{at}, true
			}
		}
	}
	return p
}

// flags words the proposal, but for the columns that have their role already.
func (p proposal) flags(r *reader) string {
	var flags []string
	for its, columns := range p {
		if columns != nil && !slices.Equal(columns, r.columns[its]) {
			flags = append(flags, columnFlag(role(its), strings.Join(r.headingsOf(columns), "+")))
		}
	}
	return strings.Join(flags, " ")
}

var plainWord = regexp.MustCompile(`^[\w.+-]+$`)

// columnFlag words a flag as a shell takes it.
func columnFlag(its role, heading string) string {
	if !plainWord.MatchString(heading) {
		heading = fault.Quote(heading)
	}
	return "--column " + its.String() + "=" + heading
}

// suggest says which flags would read a file whose header lacks a role.
func (r *reader) suggest() string {
	layout, p := r.propose()
	flags := p.flags(r)
	if layout != r.Layout {
		flags = strings.TrimSpace("--layout " + layout + " " + flags)
	}
	if flags == "" {
		return "say which it is with --column ROLE=NAME, or choose another --layout"
	}
	holds := map[string]string{Steps: "a step", States: "one state of a run", Sequences: "a run", Matrix: "a state and the counts of its successors"}
	return "if a line holds " + holds[layout] + ", add " + flags
}

func (r *reader) propose() (layout string, p proposal) {
	for at := range r.Headings {
		if slices.ContainsFunc(r.sample, func(cells []string) bool { return path.MatchString(cells[at]) }) {
			p = r.hinted(Sequences)
			p[roleState] = []int{at}
			return Sequences, p
		}
	}
	if r.looksLikeAMatrix() {
		return Matrix, p
	}
	p = r.hinted(Steps)
	panel := r.hinted(States)
	others := slices.Concat(p[roleAction], slices.Concat(p[roleReward:]...), panel[roleEpisode])
	rest := slices.DeleteFunc(r.stateColumns(), func(at int) bool { return slices.Contains(others, at) })
	alike := r.alike(slices.Concat(r.columns[roleState], r.columns[roleNext], rest))
	states, next := r.twins()
	if len(states) > 1 || len(states) == 1 && p[roleNext] == nil && len(alike) < 3 {
		p[roleState], p[roleNext] = states, next
	}
	isPanel := panel[roleState] != nil && (r.has(roleState) && len(alike) != 2 || panel[roleEpisode] != nil && panel[roleTime] != nil && len(alike) < 3)
	switch {
	case p[roleState] != nil && p[roleNext] != nil:
		return Steps, p
	case isPanel:
	case len(alike) > 2:
		p = r.hinted(Sequences)
		p[roleState], p[roleEpisode] = nil, panel[roleEpisode]
		return Sequences, p
	case len(alike) == 2:
		if slices.Equal(p[roleNext], alike[:1]) {
			slices.Reverse(alike)
		}
		p[roleState], p[roleNext] = alike[:1], alike[1:]
		return Steps, p
	case panel[roleState] == nil && len(rest) > 0:
		panel[roleState] = rest[len(rest)-1:]
	}
	return States, panel
}

// looksLikeAMatrix reports whether most lines start with a heading, and go on with numbers.
func (r *reader) looksLikeAMatrix() bool {
	lines := 0
	for _, cells := range r.sample {
		if slices.Contains(r.Headings[1:], cells[0]) && !slices.ContainsFunc(cells[1:], func(cell string) bool { return cell != "" && !isNumber(cell) }) {
			lines++
		}
	}
	return 2*lines > len(r.sample)
}

// twins returns the columns that have a twin for the next step, as wear has in wear2 or next_wear, and those twins.
func (r *reader) twins() (states, next []int) {
	keys := r.Columns
	for at, key := range keys {
		twin := slices.IndexFunc(keys, func(other string) bool {
			return key != "" && slices.Contains([]string{"next" + key, "new" + key, key + "next", key + "2", key + "'"}, other)
		})
		if twin >= 0 && r.roles[at] != roleAction {
			states, next = append(states, at), append(next, twin)
		}
	}
	return states, next
}

// alike returns the largest group among some columns that seem to hold the same states.
func (r *reader) alike(columns []int) (largest []int) {
	values := map[int]map[string]bool{}
	for _, at := range columns {
		values[at] = map[string]bool{}
		for _, cells := range r.sample[:min(len(r.sample), 200)] {
			if !r.blank(cells[at]) {
				values[at][cells[at]] = true
			}
		}
	}
	for _, at := range columns[:min(len(columns), 20)] {
		group := slices.DeleteFunc(slices.Clone(columns), func(other int) bool {
			shared := 0
			for value := range values[other] {
				if values[at][value] {
					shared++
				}
			}
			return 2*shared < max(len(values[at]), len(values[other]))
		})
		if len(group) > len(largest) {
			largest = group
		}
	}
	return largest
}
