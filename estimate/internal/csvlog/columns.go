package csvlog

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/table"
)

// role is what a column holds.
type role uint8

const (
	roleState role = iota
	roleAction
	roleNext
	roleReward
	roleCost
	roleCount
	roleDone
	roleTruncated
	roleEpisode
	roleTime
	roleIgnored
	roleNone // in a run or a matrix, such a column is about states
)

var roleNames = []string{"state", "action", "next_state", "reward", "cost", "count", "done", "truncated", "episode", "time"}

func (r role) String() string { return roleNames[r] }

const (
	countNames     = "count|weight|freq"
	doneNames      = table.DoneColumns + "|terminals|dones"
	truncatedNames = "truncated|timeouts"
)

// known holds, for each layout, the names under which a role's column is found. The first
// that a header has counts. A layout has no use for a role that it lacks here.
var known = map[string][roleIgnored]string{
	Steps: {
		roleState: "state|idstatefrom|s|from", roleAction: "action|idaction|a", roleNext: "next_state|idstateto|sp|to", roleReward: "reward|r", roleCost: "cost",
		roleCount: countNames, roleDone: doneNames, roleTruncated: truncatedNames, roleEpisode: "episode|id", roleTime: "time",
	},
	States: {
		roleState: "state|idstate|idstatefrom|s", roleAction: "action|idaction|a", roleReward: "reward|r", roleCost: "cost",
		roleCount: countNames, roleDone: doneNames, roleTruncated: truncatedNames, roleEpisode: "episode|id", roleTime: "time",
	},
	Sequences: {
		roleState: "state", roleAction: "action|idaction",
		roleCount: countNames, roleDone: doneNames, roleTruncated: truncatedNames, roleEpisode: "episode|id", roleTime: "time",
	},
	Matrix: {roleState: "state|idstatefrom|from", roleAction: "action|idaction", roleReward: "reward", roleCost: "cost"},
}

// needed holds the roles that must have a column.
var needed = map[string][]role{Steps: {roleState, roleNext}, States: {roleState}}

// findHeader finds the header by its names if it has the needed ones, and else by its shape.
func (r *reader) findHeader(content string) (*table.Table, error) {
	names := known[r.Layout]
	if r.Layout == States {
		names[roleState] = strings.TrimSuffix(names[roleState], "|s") // alone, it may as well be a line's state
	}
	for i, name := range roleNames {
		if given, found := r.Given[name]; found {
			first, _, _ := strings.Cut(given, "+")
			names[i] = given + "|" + first
		}
	}
	wanted := slices.DeleteFunc(slices.Clone(names[:]), func(name string) bool { return name == "" })
	t, _ := table.Find(content, wanted...)
	shaped := table.Guess(content, r.Layout == Matrix || !strings.Contains(content[:min(len(content), 1<<16)], " > "))
	byName := t != nil && r.Layout != Matrix && t.Has(names[roleState]) && (r.Layout != Steps || t.Has(names[roleNext]))
	if !byName || shaped != nil && shaped.HeaderLine == t.HeaderLine && shaped.Separator == t.Separator {
		t = shaped // which knows of row names
	}
	if t == nil {
		return nil, fault.At(1, fault.New("no header line was found", "start with one, such as state,action,next_state,reward"))
	}
	r.takeSample(t)
	return t, nil
}

func (r *reader) takeSample(t *table.Table) {
	const most = 1 << 18
	for rest := strings.Clone(t.Body[:min(len(t.Body), most)]); rest != ""; {
		cells, after, _, err := t.Record(nil, rest)
		if err != nil || after == "" && len(t.Body) > most {
			return
		}
		if len(cells) > 0 {
			r.sample = append(r.sample, cells)
		}
		rest = after
	}
}

// assignRoles gives the columns their roles: first as the options say, and then by their names.
func (r *reader) assignRoles() error {
	r.roles = slices.Repeat([]role{roleNone}, len(r.Headings))
	for _, name := range r.Ignore {
		if !slices.Contains(r.Columns, table.Key(name)) {
			return fault.About("--ignore", fault.Unknown("column", name, r.Headings))
		}
		for at, key := range r.Columns {
			if key == table.Key(name) {
				r.roles[at] = roleIgnored
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Given)) {
		if err := r.assignGiven(name, r.Given[name]); err != nil {
			return fault.About("--column", err)
		}
	}
	if err := r.assignKnown(); err != nil {
		return err
	}
	r.Done = r.heading(roleDone)
	return r.nameVariables()
}

func (r *reader) assignGiven(name, heading string) error {
	given := role(slices.Index(roleNames, name))
	switch {
	case given >= roleIgnored:
		return fault.Unknown("role", name, roleNames)
	case known[r.Layout][given] == "":
		return fault.New("the layout "+r.Layout+" has no column for the role "+name, "leave it out, or choose another --layout")
	}
	headings := []string{heading}
	if (given == roleState || given == roleNext) && !slices.Contains(r.Columns, table.Key(heading)) {
		headings = strings.Split(heading, "+")
	}
	for _, heading := range headings {
		heading = strings.TrimSpace(heading)
		if !r.Has(heading) {
			return fault.New("there is no column "+fault.Quote(heading), "the header has "+fault.List(r.Headings))
		}
		at, err := r.Column(heading)
		if err != nil {
			return err
		}
		// A variable that never changes may serve the state and its successor.
		constant := len(headings) > 1 && given == roleState && r.roles[at] == roleNext
		if r.roles[at] != roleNone && !constant {
			return fault.New("the column "+fault.Quote(heading)+" is given two roles, or is also dropped", "name it once")
		}
		r.assign(at, given)
	}
	return nil
}

func (r *reader) assign(at int, to role) {
	r.roles[at] = to
	r.columns[to] = append(r.columns[to], at)
	if to == roleReward || to == roleCost {
		r.payoffs, r.Paid, r.InCosts = to, true, to == roleCost
	}
}

// free returns the header without the columns that have a role. In a matrix, one that names a line's state has none to get.
func (r *reader) free() *table.Table {
	free := *r.Table
	free.Columns = slices.Clone(free.Columns)
	for at, heading := range r.Headings {
		if r.roles[at] != roleNone || r.Layout == Matrix && r.startsALine(heading) {
			free.Columns[at] = ""
		}
	}
	return &free
}

func (r *reader) startsALine(heading string) bool {
	return slices.ContainsFunc(r.sample, func(cells []string) bool { return cells[0] == heading && !slices.Equal(cells, r.Headings) })
}

func (r *reader) assignKnown() error {
	names, free := known[r.Layout], r.free()
	if r.Paid {
		names[roleReward], names[roleCost] = "", ""
	}
	if r.Layout == Steps && (free.Has("probability") || free.Has("lower") && free.Has("upper")) {
		return fault.New("the file gives probabilities, so it is a model and not a log of steps", "give it to rmdp solve; or, if it is a log, drop the probabilities with --ignore")
	}
	for i, name := range names {
		if name == "" || r.has(role(i)) || !free.Has(name) {
			continue
		}
		at, err := free.Column(name)
		if err != nil {
			return fault.About("the header has "+fault.List(r.Headings), err)
		}
		r.assign(at, role(i))
	}
	if r.has(roleReward) && r.has(roleCost) {
		return fault.New("the header has both a reward and a cost", "drop one with --ignore")
	}
	if table.Key(r.heading(roleNext)) == "to" && r.Given["state"] == "" && r.free().Has("from") {
		return fault.New("the header has "+fault.List(r.Headings)+", so the state may be in "+fault.Quote(r.heading(roleState))+` or in "from"`, "say which with --column state=NAME")
	}
	for _, its := range needed[r.Layout] {
		if !r.has(its) {
			return r.missing(its, r.suggest())
		}
	}
	if r.Layout == Sequences || r.Layout == Matrix {
		return nil
	}
	return r.checkOptional()
}

// checkOptional refuses a header that misspells the action or the payoff, or lacks a payoff that is needed.
func (r *reader) checkOptional() error {
	names := known[r.Layout]
	for _, optional := range []role{roleAction, roleReward, roleCost} {
		heading, misspelt := r.free().Nearest(names[optional], names[:]...)
		if misspelt && !r.has(optional) && (optional == roleAction || !r.Paid) {
			p := r.hinted(r.Layout)
			p[optional] = []int{slices.Index(r.Headings, heading)}
			return r.missing(optional, "if "+fault.Quote(heading)+" is meant, add "+p.flags(r)+", and else drop it with --ignore")
		}
	}
	if !r.Paid && r.NeedsPayoff && r.Layout == Steps {
		flags := cmp.Or(r.hinted(Steps).flags(r), "--column reward=NAME")
		return r.missing(roleReward, "say which column has the payoffs, perhaps with "+flags+"; or for a target leave out the discount")
	}
	r.warnOfUnused()
	return nil
}

// missing is the fault of a header that lacks a role.
func (r *reader) missing(lacking role, remedy string) error {
	if !slices.ContainsFunc(r.Headings, func(heading string) bool { return !isNumber(heading) }) {
		return fault.New("no header line was found: the first line has only numbers", "start with one, such as state,action,next_state,reward")
	}
	return fault.New(fmt.Sprintf("the column %q is missing: the header has %s", lacking, fault.List(r.Headings)), remedy)
}

// warnOfUnused names the columns that are ignored, and the roles that one of them may have been meant for.
func (r *reader) warnOfUnused() {
	unused := r.Unused(func(at int) bool { return r.roles[at] != roleNone })
	if len(unused) == 0 {
		return
	}
	remedy := "give a column its role with --column ROLE=NAME"
	if flags := r.hinted(r.Layout).flags(r); flags != "" {
		remedy = "perhaps give " + flags
	}
	r.Warn("these columns are ignored: " + fault.List(unused) + "; " + remedy + "; --ignore drops a column without this warning")
}

var notInAName = regexp.MustCompile(`[^\pL\d_]+`)

// nameVariables names the variables of a state in several columns after their headings.
func (r *reader) nameVariables() error {
	columns, next := r.columns[roleState], r.columns[roleNext]
	switch {
	case r.Layout == Steps && len(next) != len(columns):
		return fault.New("the state and the next state are in different numbers of columns", "give --column next_state=C+D for --column state=A+B, in the same order")
	case len(columns) < 2:
		return nil
	case r.Layout == Sequences:
		return fault.New("in the layout sequences a state cannot be in several columns", "leave out --column state, so that each cell is a state")
	}
	for _, at := range columns {
		name := strings.Trim(notInAName.ReplaceAllString(r.Headings[at], "_"), "_")
		if name == "" || name[0] >= '0' && name[0] <= '9' {
			name = "_" + name
		}
		if slices.Contains(r.Variables, name) {
			return fault.New("two columns of the state give the variable "+fault.Quote(name), "rename one")
		}
		r.Variables = append(r.Variables, name)
	}
	return nil
}

func (r *reader) has(wanted role) bool { return len(r.columns[wanted]) > 0 }

// at returns the column of a role that has one.
func (r *reader) at(of role) int { return r.columns[of][0] }

// heading returns that of a role's column, or "".
func (r *reader) heading(of role) string {
	if !r.has(of) {
		return ""
	}
	return r.Headings[r.at(of)]
}

func (r *reader) headingsOf(columns []int) (headings []string) {
	for _, at := range columns {
		headings = append(headings, r.Headings[at])
	}
	return headings
}

// stateColumns returns those without a role, but for the row numbers that R and pandas write first.
func (r *reader) stateColumns() (columns []int) {
	for at, key := range r.Columns {
		if r.roles[at] == roleNone && (at > 0 || key != "") && !strings.HasPrefix(key, table.Unnamed) {
			columns = append(columns, at)
		}
	}
	return columns
}
