package craam

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/model/format/internal/explicit"
)

// transition is one line. The arrays are indexed by role.
type transition struct {
	ids     [roleOutcome + 1]int32
	numbers [roleDone]exact.Number
	flags   lineFlags
}

// lineFlags are what a line says beside its numbers.
type lineFlags struct {
	done   bool // the run ends with it
	barred bool // its payoff is infinitely bad
}

// run is a stretch of consecutive lines with one state, action, outcome and radius.
type run struct {
	from, action, outcome int32
	first, end            int32 // its edges
	line                  int32
}

// scanner reads the body of a CSV model into edges with one place for each
// line, which become the builder's own if the file is in order.
type scanner struct {
	layout
	states, actions *idSpace
	chunks          []*chunk
	runs            int // in all of them

	flat.Edges
	most      *exact.Column // the greatest probability of each line: Weight or Upper
	flags     []lineFlags
	needBonus func() error // makes Bonus, when the first run has rewards that differ
}

// chunk is a part of the body that one thread reads.
type chunk struct {
	text          string // until it is read
	line, edge    int    // of the next transition
	first, places int    // its part of the edges
	runs          []run
	rewards       exact.Column // of each run; 0 if its edges have their own
	radii         exact.Column // of each run, if the file has them
	mixed         bool         // the latest run's edges have their own
	marks         table.Marks
}

const chunkSize = 1 << 19

// cut divides the body at line ends, gives each part its places in the arrays, and returns their number.
func (s *scanner) cut(whole bool) (places int) {
	const shortest = len("0,0,1\n") // so that blank lines cannot claim memory
	s.chunks = nil
	for rest, line := s.Body, s.HeaderLine+1; rest != ""; {
		size := len(rest)
		if end := strings.IndexByte(rest[min(size, chunkSize):], '\n'); end >= 0 && !whole {
			size = chunkSize + end + 1
		}
		lines := strings.Count(rest[:size], "\n")
		c := &chunk{text: rest[:size], line: line, edge: places, first: places, places: min(lines, size/shortest)}
		s.chunks, rest, line, places = append(s.chunks, c), rest[size:], line+lines, places+c.places
	}
	return places + 1 // the last line may lack its end
}

// scan reads every line: with many threads if all ids are small numbers, and else again with one.
func (s *scanner) scan(ctx context.Context) error {
	err := s.scanWith(ctx, false)
	if errors.Is(err, errNeedsTable) {
		err = s.scanWith(ctx, true)
	}
	if err != nil {
		return err
	}
	var all table.Marks
	var first *chunk
	for _, c := range s.chunks {
		all.Add(c.marks)
		s.runs += len(c.runs)
		if len(c.runs) == 0 {
			continue
		}
		first = cmp.Or(first, c)
		if s.outcome == onlyOutcome && c.runs[0].outcome != first.runs[0].outcome {
			return fault.At(int(c.runs[0].line), severalOutcomes(first.runs[0].outcome, c.runs[0].outcome))
		}
	}
	switch {
	case first == nil && s.outcome >= 0:
		return fault.New(fmt.Sprintf("no line has the idoutcome %d", s.outcome), "give --outcome a value from that column")
	case first == nil:
		return fault.At(s.HeaderLine, fault.New("no transitions follow the header", "add one line for each transition"))
	}
	return all.Check(s.Separator)
}

func severalOutcomes(a, b int32) error {
	return fault.New(fmt.Sprintf("idoutcome is both %d and %d, and each outcome is a model of its own", a, b), fmt.Sprintf("choose one, as in --outcome %d, or let nature choose among them with --outcome all", a))
}

func (s *scanner) scanWith(ctx context.Context, tabled bool) error {
	whole := tabled || strings.Contains(s.Body, `"`) // a quoted cell may hold a line end
	lines := s.cut(whole)
	each := int64(4 + 16 + 2 + 9) // a successor, its probability and flags, and a third of a run
	for _, r := range []role{roleUpper, roleRadius, roleWeight} {
		if s.uses(r) {
			each += 16
		}
	}
	if err := cmp.Or(flat.CheckSize(0, int64(lines-1)), memory.Need(each*int64(lines), fmt.Sprintf("a model of %d transitions", lines-1))); err != nil {
		return err
	}
	s.states, s.actions = newIDSpace(lines, tabled), newIDSpace(lines, tabled)
	s.Edges, s.flags = flat.Edges{To: make([]int32, lines), Weight: exact.NewColumn(lines)}, make([]lineFlags, lines)
	s.needBonus = sync.OnceValue(func() error {
		err := memory.Need(16*int64(lines), "the rewards of the transitions")
		if err == nil {
			s.Bonus = exact.NewColumn(lines)
		}
		return err
	})
	s.most = &s.Weight
	if s.uses(roleUpper) {
		s.Upper, s.most = exact.NewColumn(lines), &s.Upper
	}
	if s.uses(roleWeight) {
		s.Scale = exact.NewColumn(lines)
	}
	plain := !whole && s.Separator == ','
	return parallel.For(ctx, len(s.chunks), 1, func(i, _ int) error { return s.scanChunk(ctx, s.chunks[i], plain) })
}

func (s *scanner) scanChunk(ctx context.Context, c *chunk, plain bool) error {
	var l transition
	var cells []string
	expected := c.places/3 + 16
	c.runs = make([]run, 0, expected)
	c.rewards.Reserve(expected)
	for rest, count := c.text, 1; rest != ""; count++ {
		used, lines, found := 0, 1, true
		var err error
		l.flags = lineFlags{}
		if plain {
			used = s.plainLine(rest, &l)
		}
		if used == 0 {
			cells, rest, lines, err = s.Record(cells, rest)
			found = len(cells) > 0
			if err == nil && found {
				err = s.anyLine(c, &l, cells)
			}
		}
		if err == nil && found {
			err = s.keep(c, &l)
		}
		if err == nil && count%4096 == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return fault.At(c.line, err)
		}
		rest, c.line = rest[used:], c.line+lines
	}
	c.text = ""
	return nil
}

// plainLine reads a line of small ids and short numbers between commas, and
// returns its length. For any other line it returns 0.
func (s *scanner) plainLine(text string, l *transition) (used int) {
	for column, r := range s.roles {
		start := used
		switch {
		case r <= roleOutcome:
			l.ids[r], used = explicit.ScanIndex(text, start, int(s.states.limit))
			if used > 0 && text[used] == '.' {
				l.ids[r], used = s.floatID(text, start)
			}
			if used == 0 {
				return 0
			}
		case r == roleDone:
			used += s.CellEnd(text[used:])
			var err error
			l.flags.done, err = table.Truth("", text[start:used])
			if err != nil {
				return 0
			}
		case r == roleExtra:
			if column == 0 || s.Columns[column] != "" { // elsewhere a cell under no heading must be empty
				used += s.CellEnd(text[used:])
			}
		default:
			x, length := exact.Scan(text[used:])
			l.numbers[r], used = x, used+length
			if length == 0 || r != roleReward && text[start] == '-' {
				return 0
			}
		}
		end := byte(',')
		if column == len(s.roles)-1 {
			end = '\n'
		}
		if used == len(text) || text[used] != end {
			return 0
		}
		used++
	}
	return used
}

// floatID reads a small whole number at text[start:] that is printed as a float. It returns the end 0 for anything else.
func (s *scanner) floatID(text string, start int) (id int32, end int) {
	x, length := exact.Scan(text[start:])
	if n, whole := x.Int64(); whole && n >= 0 && n < int64(s.states.limit) {
		return int32(n), start + length
	}
	return 0, 0
}

// anyLine reads the cells of a line in whatever form they have.
func (s *scanner) anyLine(c *chunk, l *transition, cells []string) (err error) {
	// The source goes first, so that names keep their order of appearance whatever the order of the columns.
	for r := range roleDone {
		if !s.uses(r) {
			continue
		}
		cell, err := s.Name(cells, s.place[r])
		if err == nil {
			err = s.cell(c, l, r, cell)
		}
		if err != nil {
			return err
		}
	}
	if s.uses(roleDone) {
		l.flags.done, err = table.Truth(s.Columns[s.place[roleDone]], cells[s.place[roleDone]])
	}
	return err
}

func (s *scanner) cell(c *chunk, l *transition, r role, cell string) (err error) {
	switch r {
	case roleFrom, roleTo:
		l.ids[r], err = s.states.code(cell, s.Separator)
	case roleAction:
		l.ids[r], err = s.actions.code(cell, s.Separator)
	case roleOutcome:
		l.ids[r], err = parseOutcome(cell)
	case roleReward:
		switch sign := table.Infinite(cell); {
		case sign == 0:
			l.numbers[r], err = c.marks.Number("the reward", cell, c.line)
		case sign > 0 == s.costs || s.aimed && sign < 0:
			l.numbers[r], l.flags.barred = exact.Number{}, true
		default:
			err = fault.New("the payoff "+fault.Quote(cell)+" is infinitely good", "give a finite one; an action is unavailable if its reward is -inf, or with --minimize if its cost is inf")
		}
	case roleRadius:
		l.numbers[r], err = c.marks.Number("the radius", cell, c.line)
		if err == nil && l.numbers[r].Sign() < 0 {
			err = fault.New("the radius "+l.numbers[r].Brief()+" is negative", "use a number from 0")
		}
	case roleWeight:
		l.numbers[r], err = c.marks.Number("the weight", cell, c.line)
	default:
		l.numbers[r], err = c.marks.Probability(cell, c.line)
		err = cmp.Or(err, flat.CheckProbability(l.numbers[r]))
	}
	return err
}

func parseOutcome(text string) (int32, error) {
	x, whole := naming.WholeID(text)
	if n, fits := x.Int64(); whole && fits && n >= 0 && n < 1<<31 {
		return int32(n), nil
	}
	return 0, fault.New("the outcome "+fault.Quote(text)+" is not a small whole number", "number the outcomes from 0 or 1")
}

// keep stores a transition.
func (s *scanner) keep(c *chunk, l *transition) error {
	switch outcome := l.ids[roleOutcome]; {
	case s.outcome >= 0 && outcome != s.outcome:
		return nil
	case s.outcome == onlyOutcome && len(c.runs) > 0 && outcome != c.runs[0].outcome:
		return severalOutcomes(c.runs[0].outcome, outcome)
	}
	if err := s.keepEdge(c, l); err != nil {
		return err
	}
	reward, last := l.numbers[roleReward], len(c.runs)-1
	if last < 0 || !c.runs[last].goesOnWith(l) || s.uses(roleRadius) && !c.radii.At(last).Equal(l.numbers[roleRadius]) {
		c.runs = append(c.runs, run{from: l.ids[roleFrom], action: l.ids[roleAction], outcome: l.ids[roleOutcome], first: int32(c.edge), line: int32(c.line)})
		c.rewards.Append(reward)
		if s.uses(roleRadius) {
			c.radii.Append(l.numbers[roleRadius])
		}
		c.mixed, last = false, last+1
	} else if !c.mixed && !reward.Equal(c.rewards.At(last)) {
		if err := s.needBonus(); err != nil {
			return err
		}
		for e := int(c.runs[last].first); e < c.edge; e++ {
			s.Bonus.Set(e, c.rewards.At(last))
		}
		c.rewards.Set(last, exact.Number{})
		c.mixed = true
	}
	if c.mixed {
		s.Bonus.Set(c.edge, reward)
	}
	c.edge++
	c.runs[last].end = int32(c.edge)
	return nil
}

func (r *run) goesOnWith(l *transition) bool {
	return r.from == l.ids[roleFrom] && r.action == l.ids[roleAction] && r.outcome == l.ids[roleOutcome]
}

// keepEdge stores what a line does not share with its run.
func (s *scanner) keepEdge(c *chunk, l *transition) error {
	s.To[c.edge] = l.ids[roleTo]
	if s.uses(roleLower) {
		if err := flat.CheckInterval(l.numbers[roleLower], l.numbers[roleUpper]); err != nil {
			return err
		}
		s.Weight.Set(c.edge, l.numbers[roleLower])
		s.Upper.Set(c.edge, l.numbers[roleUpper])
	} else {
		s.Weight.Set(c.edge, l.numbers[roleProbability])
	}
	s.flags[c.edge] = l.flags
	if weight := &l.numbers[roleWeight]; s.uses(roleWeight) && !weight.Equal(exact.One) {
		s.Scale.Set(c.edge, *weight)
		return flat.CheckScale(*weight)
	}
	return nil
}
