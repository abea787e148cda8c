package csvlog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
)

// panel reads a file with a state a line, which is panel data if it has episodes.
type panel struct {
	*reader
	clock    clock
	numbers  map[string]int32 // of the episodes, in order of appearance
	episodes []episode        // by number; in the order ascending, the latest alone
	latest   struct {         // spares the map in a file that is grouped by episode
		id     string
		number int32
	}
	dips [2]bool // an id has come after a greater one, as text and as a number
	sort bool
	kept []visit // all lines, if they are to be sorted

	ranks   []int64 // by transition: where it first occurs, by episode and then by time
	lengths lengths
	cut     int // truncated lines whose step is lost
}

// visit is what a line says.
type visit struct {
	time, payoff           exact.Number
	count                  int64
	line                   int32
	episode, state, action int32
	done, truncated        bool
	lacks                  role // whose cell is blank, as it may be if no step leaves the line; or roleNone
}

// episode is what is kept of one.
type episode struct {
	last         visit // line 0 before the first
	lines, steps int32 // so far: of the episode, and of the run
}

func (r *reader) readStates(ctx context.Context) error {
	p := &panel{reader: r, numbers: map[string]int32{}, lengths: lengths{ended: map[int32]int{}}}
	p.sort = r.order == unsorted && r.has(roleTime)
	if !r.has(roleEpisode) && !r.has(roleDone) && !r.has(roleTruncated) {
		r.Note("no column is an episode, so all lines are one run; if there are several, give --column episode=NAME")
	}
	if err := p.setClock(); err != nil {
		return err
	}
	if err := r.Blocks(p.readBlock); err != nil {
		return err
	}
	slices.SortFunc(p.kept, func(a, b visit) int {
		if a.episode != b.episode {
			return int(a.episode - b.episode)
		}
		return cmp.Or(a.time.Cmp(b.time), int(a.line-b.line))
	})
	for i := range p.kept {
		if err := cmp.Or(p.follow(&p.kept[i]), ctx.Err()); err != nil {
			return err
		}
	}
	for i := range p.episodes {
		if err := p.leave(&p.episodes[i], nil); err != nil {
			return err
		}
	}
	p.orderTransitions()
	p.warnOfUnevenTimes()
	r.CutAt = p.lengths.cutAt(r.Transitions)
	r.Gaps = p.cut > 0 && len(p.lengths.ended) > 0
	if r.Gaps {
		r.Warn(fmt.Sprintf("truncated lines have no successor, which leaves out %s of %v, while those that are done all count; "+
			"so runs end more often in the model than in truth, which the guarantee does not cover; log the last state of a truncated run on a line of its own, with a column episode",
			tally.Counted(p.cut, "step"), tally.Steps(r.Transitions).Add(exact.Int(p.cut))))
	}
	return nil
}

// readBlock is like Table.Each, but in a file of one column the cell "" is a missing state and not a blank line.
func (p *panel) readBlock(block text.Block) (err error) {
	var cells []string
	var lines int
	for rest, line := block.Text, block.Line; rest != ""; {
		record := rest
		cells, rest, lines, err = p.Record(cells, rest)
		if len(p.Headings) == 1 && strings.HasPrefix(record, `""`) && len(cells) == 0 {
			cells = append(cells, "")
		}
		switch {
		case err != nil:
		case len(cells) > 0 && !p.repeatsHeader(line, cells):
			err = p.readLine(line, cells)
		case len(p.episodes) > 0 && !p.has(roleEpisode) && !p.warned && strings.TrimLeft(rest, "\n ,;\t") != "":
			p.warned = true
			p.Warn(fmt.Sprintf("line %d has no state and is read as if it were absent, so a step leads across it; if it parts two runs, give them a column episode", line))
		}
		if err != nil {
			return fault.At(line, err)
		}
		line += lines
	}
	return nil
}

func (p *panel) readLine(line int, cells []string) error {
	v := visit{line: int32(line), count: 1, lacks: roleNone}
	var errs [7]error
	var state string
	state, errs[0] = p.state(cells, roleState)
	v.state = p.Visit(state, 1)
	v.done, v.truncated, errs[1] = p.ending(cells)
	v.episode, errs[2] = p.episodeOf(cells)
	v.time, errs[3] = p.timeOf(cells, line)
	v.action, errs[4] = p.action(cells)
	v.payoff, errs[5] = p.payoff(cells, line)
	v.count, errs[6] = p.count(cells, line)
	for i, of := range [...]role{roleAction, p.payoffs, roleCount} {
		if errs[4+i] != nil && p.blank(cells[p.at(of)]) {
			errs[4+i], v.lacks = nil, of
		}
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	if !p.sort {
		return p.follow(&v)
	}
	if err := flat.Grow(&p.kept, len(p.kept)+1, 0); err != nil {
		return fault.About("the lines must be kept, to be sorted by time", err)
	}
	p.kept = append(p.kept, v)
	return nil
}

func (p *panel) episodeOf(cells []string) (number int32, err error) {
	id := ""
	if p.has(roleEpisode) {
		id = strings.TrimSuffix(cells[p.at(roleEpisode)], ".0")
		if id == "" {
			return 0, fault.New("the "+text.Visible(p.heading(roleEpisode))+" cell is empty", "fill it in on every line")
		}
	}
	if id == p.latest.id && len(p.episodes) > 0 {
		return p.latest.number, nil
	}
	id = strings.Clone(id)
	number, known := p.numbers[id]
	if !known && tally.IsNA(id) {
		p.Warn("the lines whose " + text.Visible(p.heading(roleEpisode)) + " is " + id + " are read as one episode; if it is missing there, remove them")
	}
	switch {
	case p.order == ascending && len(p.episodes) > 0:
		number, err = p.latest.number+1, p.closeLatest(id)
	case !known:
		number = int32(len(p.episodes))
		p.numbers[id] = number
		err = flat.Grow(&p.episodes, len(p.episodes)+1, 0)
		p.episodes = append(p.episodes, episode{})
	}
	p.latest.id, p.latest.number = id, number
	return number, err
}

// closeLatest makes way for the next episode. While ids ascend, none can come again.
func (p *panel) closeLatest(next string) error {
	asText := strings.Compare(next, p.latest.id)
	p.dips[0] = p.dips[0] || asText < 0
	p.dips[1] = p.dips[1] || cmp.Or(len(next)-len(p.latest.id), asText) < 0
	if p.dips[0] && p.dips[1] {
		return interleaved
	}
	err := p.leave(&p.episodes[0], nil)
	p.episodes[0] = episode{}
	return err
}

// follow takes the next line of an episode.
func (p *panel) follow(v *visit) error {
	e := &p.episodes[min(int(v.episode), len(p.episodes)-1)]
	if e.last.line > 0 && p.has(roleTime) {
		switch v.time.Cmp(e.last.time) {
		case -1:
			return unsorted
		case 0:
			return fault.At(int(v.line), fault.New(fmt.Sprintf("the line has the same time and episode as line %d, so their order is unknown", e.last.line),
				"tell runs apart with --column episode=NAME, or if the lines are in order drop the times with --ignore"))
		}
	}
	next := v
	if !p.has(roleEpisode) && (e.last.done || e.last.truncated) {
		next = nil // this line starts another run
	}
	err := p.leave(e, next)
	e.last = *v
	e.lines++
	return err
}

// leave counts the step from an episode's last line to the next, which is nil if the run has no other.
func (p *panel) leave(e *episode, next *visit) error {
	v := &e.last
	k := tally.Key{From: v.state, Action: v.action, Done: v.done}
	e.steps++
	length := e.steps
	if next == nil || v.done || v.line == 0 {
		e.steps = 0
	}
	switch {
	case v.line == 0, v.count == 0 && v.lacks != roleCount, v.done && v.lacks != roleNone:
		return nil
	case next == nil && !v.done:
		if v.truncated && v.lacks == roleNone {
			p.cut++
		}
		return nil
	case next == nil:
		k.To = p.Visit("", 0)
	default:
		// A line that is done, and has no step of its own, shows where the run ended.
		k.To, k.Done = next.state, v.done || next.done && next.lacks != roleNone
		p.clock.space(v, next)
	}
	if v.lacks != roleNone {
		lack := fault.New("the "+text.Visible(p.heading(v.lacks))+" is missing", "fill it in on every line but the last of a run")
		if err := p.Excuse(k, lack, int(v.line)); err != nil {
			return err
		}
	}
	p.lengths.add(length, k, next == nil, int(v.line))
	at, err := p.Add(k, max(v.count, 1), v.payoff, int(v.line))
	if err != nil {
		return fault.At(int(v.line), err)
	}
	rank := int64(v.episode)<<32 | int64(e.lines)
	if int(at) == len(p.ranks) {
		p.ranks = append(p.ranks, rank)
	}
	p.ranks[at] = min(p.ranks[at], rank)
	return nil
}

// orderTransitions puts them as a list of the steps would have them, run after run, however the lines were mixed.
func (p *panel) orderTransitions() {
	order := parallel.Ascending(len(p.ranks))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(p.ranks[a], p.ranks[b]) })
	p.Transitions = parallel.Gather(p.Transitions, order)
}

// lengths looks for a time limit among runs that are done without a successor, where no step can be seen both with and without done.
type lengths struct {
	ended   map[int32]int // runs, by their number of steps
	longest int32
	key     tally.Key // the last step of a run that ended at that length
	line    int
}

func (l *lengths) add(length int32, k tally.Key, ends bool, line int) {
	if length > l.longest {
		l.longest, l.line = length, 0
	}
	if !ends {
		return
	}
	l.ended[length]++
	if length == l.longest && (l.line == 0 || line < l.line) {
		l.key, l.line = k, line
	}
}

// cutAt returns a line at which a time limit seems to have ended a run, or 0. The sign is that
// endings pile up at the greatest length, after an action that elsewhere lets the run go on.
func (l *lengths) cutAt(all []tally.Transition) int {
	piled := l.ended[l.longest] >= 5+3*l.ended[l.longest-1]
	goesOn := func(t tally.Transition) bool { return t.From == l.key.From && t.Action == l.key.Action && !t.Done }
	if piled && slices.ContainsFunc(all, goesOn) {
		return l.line
	}
	return 0
}
