package drn

import (
	"cmp"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/reading"
)

// part is the consecutive states that one thread reads. Its names are in the memory of the text.
type part struct {
	file *reader // only read while the threads run

	flat.Edges
	first   int // the number of its first state
	states  []state
	rows    []row
	rewards []rewards // of each reward model that is needed
	findings

	paid     bool // the latest state or one of its actions has a reward
	expanded map[string]explicit.Value
	values   []string
	merging  []flat.Edge
}

type state struct {
	firstRow, line int
	valuation      string // as a name, if the flags ask for it
}

type row struct {
	action     string
	first, end int32 // its edges
	line       int32
	interval   bool // it, or a row before it in the part, has an interval
}

// latest returns the number of the state being read, and its rows so far.
func (p *part) latest() (s int, rows []row) {
	return p.first + len(p.states) - 1, p.rows[p.states[len(p.states)-1].firstRow:]
}

// scan reads a part into p, whose storage it uses again.
func (d *reader) scan(p *part, block text.Block) error {
	if p.file == nil {
		p.file, p.rewards, p.expanded = d, make([]rewards, len(d.needed)), map[string]explicit.Value{}
	}
	p.Reset()
	for i := range p.rewards {
		p.rewards[i].state.Reset()
		p.rewards[i].row.Reset()
	}
	p.states, p.rows, p.findings = p.states[:0], p.rows[:0], findings{labels: flat.Labels{}}
	for inAction := false; block.Text != ""; {
		if inAction {
			used := p.scanPlain(block.Text)
			if used > 0 {
				block.Text, block.Line = block.Text[used:], block.Line+1
				continue
			}
		}
		number, line := block.CutLine()
		if comment, is := strings.CutPrefix(line, "//"); is || line == "" {
			if d.Flags.Variables && len(p.states) > 0 {
				p.noteValuation(strings.TrimSpace(explicit.PlainBlanks(comment)))
			}
			continue
		}
		if err := p.line(number, explicit.PlainBlanks(line)); err != nil {
			return fault.At(number, err)
		}
		_, rows := p.latest()
		inAction = len(rows) > 0
	}
	return p.closeState()
}

// noteValuation reads the comment that Storm writes under a state, such as [!b & x=1].
func (p *part) noteValuation(comment string) {
	latest := &p.states[len(p.states)-1]
	if latest.valuation != "" || !strings.HasPrefix(comment, "[") || !strings.HasSuffix(comment, "]") {
		return
	}
	assignments := strings.Split(comment[1:len(comment)-1], "&")
	for i, assignment := range assignments {
		assignment = strings.Join(strings.Fields(assignment), "")
		if name, negated := strings.CutPrefix(assignment, "!"); !strings.Contains(name, "=") {
			assignment = name + "=" + strconv.FormatBool(!negated)
		}
		assignments[i] = assignment
	}
	latest.valuation = "(" + strings.Join(assignments, ",") + ")"
}

// scanPlain adds a transition as Storm writes it, and returns the length of its line. For any other line it returns 0.
func (p *part) scanPlain(s string) (used int) {
	for used < len(s) && (s[used] == '\t' || s[used] == ' ') {
		used++
	}
	to, used := explicit.ScanIndex(s, used, int(p.file.states))
	if used == 0 || !strings.HasPrefix(s[used:], " : ") {
		return 0
	}
	var v explicit.Value
	used = v.Scan(s, used+len(" : "))
	if used == 0 || s[used] != '\n' || v.CheckProbability() != nil {
		return 0
	}
	v.AppendTo(&p.Edges, to)
	return used + 1
}

func (p *part) line(number int, line string) error {
	word, rest := explicit.CutWord(line)
	switch {
	case strings.EqualFold(word, "state"):
		if err := p.closeState(); err != nil {
			return err
		}
		return p.openState(number, rest)
	case len(p.states) == 0:
		return fault.New(fault.Quote(line)+" stands before the first state", "start the model with state 0")
	case strings.EqualFold(word, "action"):
		return p.openAction(number, rest)
	}
	if err := p.transition(number, line); err != nil {
		s, _ := p.latest()
		return fault.About("state "+strconv.Itoa(s), err)
	}
	return nil
}

func (p *part) openState(number int, line string) error {
	id, rest := explicit.CutWord(line)
	s, err := explicit.ParseState(id, int(p.file.states))
	if err != nil {
		return err
	}
	if len(p.states) == 0 {
		p.first = s
	} else if due := p.first + len(p.states); s != due {
		return outOfOrder(s, due)
	}
	p.states, p.paid = append(p.states, state{firstRow: len(p.rows), line: number}), false
	for labelled, rewarded := false, false; rest != "" && err == nil; {
		switch {
		case rest[0] == '[' && rewarded:
			return fault.New("the state has two reward brackets", "keep the one before the labels")
		case rest[0] == '[':
			rewarded = true
			if labelled {
				p.lateReward = cmp.Or(p.lateReward, number)
			}
			rest, err = p.bracket(number, rest, false)
		case !labelled && isRateOrObservation(rest):
			return fault.New("the state has an exit rate or an observation", "continuous-time models and POMDPs cannot be read")
		default:
			labelled = true
			rest, err = p.label(s, rest)
		}
	}
	return err
}

// isRateOrObservation tells !2.5 and {3} from a label that is an expression, such as !(busy).
func isRateOrObservation(text string) bool {
	return len(text) > 1 && (text[0] == '!' || text[0] == '{') && strings.ContainsAny(text[1:2], "0123456789.$")
}

// label reads the label at the start of line.
func (p *part) label(s int, line string) (rest string, err error) {
	name, rest := explicit.CutWord(line)
	if line[0] == '"' {
		var closed bool
		name, rest, closed = strings.Cut(line[1:], `"`)
		if !closed {
			return "", fault.New("a label's quote is never closed", "close it")
		}
	}
	p.labels[name] = append(p.labels[name], int32(s))
	return strings.TrimSpace(rest), nil
}

// bracket reads the rewards at the start of line: those of the latest state, or of the row that comes next.
func (p *part) bracket(number int, line string, ofRow bool) (rest string, err error) {
	values, rest, closed := splitBracket(p.values[:0], line)
	p.values = values
	switch offered := p.file.offered; {
	case !closed:
		return "", fault.New("a reward bracket is never closed", "end it with ]")
	case len(values) == 1 && values[0] == "":
		return rest, nil
	case offered == 0:
		return "", &firstBracketError{len(values), number}
	case len(values) != offered:
		return "", wrongRewards(len(values), offered)
	}
	for i, model := range p.file.needed {
		r := &p.rewards[i]
		column, entry := &r.state, len(p.states)-1
		if ofRow {
			column, entry = &r.row, len(p.rows)
		}
		value, errName := p.file.expand(values[model.Number-1])
		reward, err := explicit.ParseReward(value)
		if err := cmp.Or(errName, err); err != nil && r.err == nil { // it counts only if the reward model is used
			r.err = fault.At(number, err)
		}
		column.Resize(entry)
		column.Append(reward)
		p.paid = p.paid || !reward.IsZero()
	}
	return rest, nil
}

// splitBracket cuts a bracket at the commas that are not inside an inner one.
func splitBracket(values []string, line string) (_ []string, rest string, closed bool) {
	depth, start := 0, 1
	for i := range len(line) {
		switch line[i] {
		case '[', '(':
			depth++
		case ']', ')':
			depth--
		}
		if depth == 0 || depth == 1 && line[i] == ',' {
			values, start = append(values, strings.TrimSpace(line[start:i])), i+1
		}
		if depth == 0 {
			return values, strings.TrimSpace(line[i+1:]), true
		}
	}
	return nil, "", false
}

func (p *part) openAction(number int, line string) (err error) {
	if _, rows := p.latest(); len(rows) > 0 {
		if p.file.chain {
			return fault.New("a state of a chain has a second action", "remove it, or write @type: MDP")
		}
		p.closeAction()
	}
	var name string
	if !strings.HasPrefix(line, "[") {
		name, line = explicit.CutWord(line)
		name = strings.TrimPrefix(name, "__NOLABEL__")
	}
	if strings.HasPrefix(line, "[") {
		line, err = p.bracket(number, line, true)
	}
	if err == nil && (line != "" || strings.HasSuffix(name, "]") && (p.file.offered > 0 || p.file.rewardNames != "") && gluedReward(name)) {
		err = fault.New("the action line has more than a name and a reward bracket, or no space between them", "write it as: action name [reward]")
	}
	p.rows, p.declared = append(p.rows, row{action: name, first: int32(p.Len()), line: int32(number)}), p.declared+1
	return err
}

// gluedReward reports whether an action's name could be a name and a reward
// without a space between. Names such as [go] are in use and are not.
func gluedReward(name string) bool {
	at := strings.LastIndexByte(name, '[')
	_, err := explicit.ParseReward(name[at+1 : len(name)-1])
	return at > 0 && err == nil && strings.Trim(name[:at], "0123456789") == ""
}

func (p *part) transition(number int, line string) error {
	target, value, found := strings.Cut(line, ":")
	if !found {
		return fault.New(fault.Quote(line)+" is not a state, an action or a transition", "write a transition as: successor : probability")
	}
	to, err := explicit.ParseState(strings.TrimSpace(target), int(p.file.states))
	if _, rows := p.latest(); err == nil && len(rows) == 0 {
		err = p.openAction(number, "")
	}
	if err != nil {
		return err
	}
	v, err := p.probability(strings.TrimSpace(value))
	v.AppendTo(&p.Edges, int32(to))
	return err
}

// probability reads a value, and a placeholder only the first time it is used.
func (p *part) probability(text string) (explicit.Value, error) {
	v, known := p.expanded[text]
	if known {
		return v, nil
	}
	value, err := p.file.expand(text)
	err = cmp.Or(err, v.Parse("the probability", value), v.CheckProbability())
	if err == nil && value != text {
		p.expanded[strings.Clone(text)] = v
	}
	return v, err
}

// closeAction ends the latest row, and adds up its transitions to one successor.
func (p *part) closeAction() {
	last := &p.rows[len(p.rows)-1]
	if first := int(last.first); flat.Repeats(p.To[first:]) {
		p.merging = p.merging[:0]
		for e := first; e < p.Len(); e++ {
			p.merging = append(p.merging, p.EdgeAt(e))
		}
		merged, _, _ := reading.MergeRepeats(p.merging, false) // only weights and payoffs can conflict, and there are none
		for j, edge := range merged {
			p.SetEdge(first+j, edge)
		}
		p.Resize(first + len(merged))
	}
	last.interval, last.end = p.Upper.Len() > 0, int32(p.Len())
}

// closeState ends the state being read, and gives it a loop if it has no transitions.
func (p *part) closeState() error {
	if len(p.states) == 0 {
		return nil
	}
	s, rows := p.latest()
	if len(rows) > 1 || len(rows) == 1 && int(rows[0].first) < p.Len() {
		p.closeAction()
		return nil
	}
	last := p.states[len(p.states)-1]
	if p.paid {
		return fault.At(last.line, fault.New(flat.Where(strconv.Itoa(s), "")+" has a reward but no transitions, so it may be earned once or for ever",
			"add a transition: to itself to earn it for ever, or to a state without a reward to earn it once"))
	}
	p.Edge(int32(s), exact.One)
	p.rows = append(p.rows[:last.firstRow], row{end: int32(p.Len()), line: int32(last.line)})
	p.lineless = append(p.lineless, int32(s))
	return nil
}
