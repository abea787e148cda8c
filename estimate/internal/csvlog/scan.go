package csvlog

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// Nearly every line of a long log spells its transition as an earlier line did.
// So threads cut the lines into raw cells and look them up among the spellings
// met so far. One thread follows a round behind and goes through what they found, in order.
// It reads in full the lines that they did not know, from which it learns new spellings.
// No result depends on the threads, and every error comes from that full reading.

// finding is what a thread made of a line.
type finding struct {
	transition int32 // -1 if the line must be read in full
	payoff     int32 // its place among the scanner's, or -1 for that of the transition's first step
	count      int64
	start      int // in its part
}

// cutter cuts a line into raw cells.
type cutter struct {
	key           []byte // the cells that name the transition, each with a line end; empty if the line cannot be cut
	payoff, count string
	hash, offset  uint32 // of the key among the spellings
}

// batchSize is how many lines are looked up together.
const batchSize = 32

// scanner is the storage for one part of a round.
type scanner struct {
	part     text.Block
	onward   text.Block // the part, and all that follows it in its block
	batch    [batchSize]cutter
	findings []finding
	payoffs  []exact.Number
	marks    table.Marks
	pointed  bool   // the marks have met a point that can only be a decimal one
	serial   bool   // a quote may hide a line end, so lines cannot be read apart
	touched  uint64 // keeps the compiler from dropping loads that only fill the cache
	_        [64]byte
}

// partSize is small enough for a part's findings to be in the cache, and for few lines to pass before their spellings are known.
const partSize = 1 << 15

// readBlock tallies a run of whole records.
func (l *stepReader) readBlock(ctx context.Context, rest text.Block) error {
	var ready []scanner
	for turn := 0; rest.Text != ""; turn ^= 1 {
		fresh := l.scanners[turn]
		for i := range fresh {
			fresh[i].onward = rest
			fresh[i].part, rest = cutPart(rest)
		}
		if err := l.round(ctx, ready, fresh); err != nil {
			return err
		}
		ready = fresh
		if i := slices.IndexFunc(fresh, func(s scanner) bool { return s.serial }); i >= 0 {
			ready, rest = fresh[:i], fresh[i].onward
			break
		}
	}
	if err := l.round(ctx, ready, nil); err != nil {
		return err
	}
	return l.Each(rest, func(line int, cells []string) error { _, err := l.readStep(line, cells); return err })
}

// cutPart takes whole lines off a block.
func cutPart(b text.Block) (part, rest text.Block) {
	end := min(len(b.Text), partSize)
	end += lineLength(b.Text[end:])
	return text.Block{Text: b.Text[:end], Line: b.Line}, text.Block{Text: b.Text[end:], Line: b.Line + strings.Count(b.Text[:end], "\n")}
}

// round tallies the parts that are ready while it scans fresh ones. The spellings change only afterwards.
func (l *stepReader) round(ctx context.Context, ready, fresh []scanner) error {
	l.learnt = l.learnt[:0]
	err := parallel.For(ctx, 1+len(fresh), 1, func(job, _ int) (err error) {
		if job > 0 {
			l.scan(&fresh[job-1])
		}
		for i := 0; job == 0 && i < len(ready) && err == nil; i++ {
			err = l.apply(&ready[i])
		}
		return err
	})
	l.spellings.add(l.learnt)
	return err
}

// lineLength returns that of the first line, with its end.
func lineLength(s string) int {
	line, _, _ := strings.Cut(s, "\n")
	return min(len(line)+1, len(s))
}

// scan gives a finding for each line of a part. It changes nothing but the scanner.
func (l *stepReader) scan(s *scanner) {
	part := s.part
	s.findings, s.payoffs, s.marks, s.pointed, s.serial = s.findings[:0], s.payoffs[:0], table.Marks{}, false, false
	for start := 0; start < len(part.Text) && !s.serial; {
		first := len(s.findings)
		for i := 0; i < batchSize && start < len(part.Text); i++ {
			c, rest := &s.batch[i], part.Text[start:]
			length := l.cut(c, rest)
			if length == 0 {
				length, c.key = lineLength(rest), c.key[:0]
				s.serial = s.serial || strings.Contains(rest[:length], `"`)
			}
			c.hash = l.spellings.hash(c.key)
			s.findings = append(s.findings, finding{transition: -1, payoff: -1, count: 1, start: start})
			start += length
		}
		s.lookUp(l.spellings, s.findings[first:], part.Line+first)
	}
}

// lookUp completes the findings of a batch. Each loop has loads that do not wait for one another.
func (s *scanner) lookUp(known *spellings, findings []finding, line int) {
	batch, touched := s.batch[:len(findings)], uint64(0)
	for i := range batch {
		touched += known.slots[known.home(batch[i].hash)]
	}
	for i := range batch {
		batch[i].offset = uint32(*known.slot(batch[i].hash))
	}
	for i := range batch {
		touched += uint64(known.records[batch[i].offset])
	}
	s.touched = touched
	for i := range batch {
		c := &batch[i]
		if c.offset == 0 {
			continue
		}
		transition, key, payoff := readRecord(known.records[c.offset:])
		if bytes.Equal(key, c.key) {
			s.complete(&findings[i], transition, c, string(payoff) == c.payoff, line+i)
		}
	}
}

// complete gives a finding its count and payoff, and then its transition, unless a number needs the full reading.
func (s *scanner) complete(found *finding, transition int32, c *cutter, usualPayoff bool, line int) {
	if c.count != "1" {
		x, ok := s.number(c.count, line)
		n, isWhole := x.Int64()
		if !ok || !isWhole || n < 1 || strings.HasSuffix(c.count, "000") && strings.ContainsAny(c.count, ".,") {
			return
		}
		found.count = n
	}
	if !usualPayoff {
		x, ok := s.number(c.payoff, line)
		if !ok {
			return
		}
		found.payoff = int32(len(s.payoffs))
		s.payoffs = append(s.payoffs, x)
	}
	found.transition = transition
}

func (s *scanner) number(cell string, line int) (exact.Number, bool) {
	point := strings.IndexByte(cell, '.')
	x, used := exact.Scan(cell)
	if used == len(cell) && used > 0 && (s.pointed || point < 0) {
		return x, true // it has nothing to teach the marks
	}
	cell = strings.TrimSpace(cell)
	x, err := s.marks.Number("", cell, line)
	s.pointed = s.pointed || err == nil && point >= 0 && len(cell)-strings.IndexByte(cell, '.') != len(".000")
	return x, err == nil
}

// cut cuts the first line into its cells and returns its length. It returns 0
// unless the line has exactly the header's cells, each without quotes or wholly in one pair.
func (l *stepReader) cut(c *cutter, s string) (at int) {
	separator, last := l.separator, len(l.uses)-1
	key := c.key[:0]
	c.count, c.payoff = "1", ""
	for column, u := range l.uses {
		start := at
		for at < len(s) && s[at] != separator && s[at] != '\n' && s[at] != '"' {
			at++
		}
		cell := s[start:at]
		if at < len(s) && s[at] == '"' {
			inside := strings.IndexAny(s[at+1:], "\"\n")
			if strings.Trim(cell, " ") != "" || inside < 0 || s[at+1+inside] != '"' {
				return 0
			}
			cell, at = s[at+1:at+1+inside], at+inside+2
		}
		if at == len(s) || column < last && s[at] != separator || column == last && s[at] != '\n' {
			return 0
		}
		if separator == ' ' && (cell == "" || cell[0] == '#') { // blanks run together, and a remark is words between them
			return 0
		}
		at++
		switch u {
		case asPayoff:
			c.payoff = cell
		case asCount:
			c.count = cell
		case skipped:
		case ifEmpty:
			if cell != "" {
				return 0
			}
		default:
			key = append(append(key, cell...), '\n')
		}
	}
	c.key = key
	return at
}

// apply tallies what a thread found.
func (l *stepReader) apply(s *scanner) error {
	part := s.part
	for i, found := range s.findings {
		if i%batchSize == 0 {
			s.touched = l.fetch(s.findings[i:min(i+batchSize, len(s.findings))])
		}
		var err error
		switch {
		case found.transition < 0:
			err = l.learn(&s.batch[0], part.Text[found.start:], part.Line+i)
		case found.payoff < 0:
			err = l.Transitions[found.transition].Repeat(found.count)
		default:
			err = l.Transitions[found.transition].Add(found.count, s.payoffs[found.payoff])
		}
		if err != nil {
			return fault.At(part.Line+i, err)
		}
	}
	l.marks.Add(s.marks)
	return nil
}

// fetch brings into the cache what some findings will change. The loads of a loop do not wait for one another.
func (l *stepReader) fetch(findings []finding) (touched uint64) {
	for _, found := range findings {
		if found.transition >= 0 {
			touched += uint64(l.Transitions[found.transition].Count)
		}
	}
	for _, found := range findings {
		if found.payoff >= 0 {
			touched += l.Transitions[found.transition].Touch()
		}
	}
	return touched
}

// learn reads the first line in full, and keeps its spelling.
func (l *stepReader) learn(c *cutter, rest string, line int) (err error) {
	// In a sorted log a new transition has all its lines before its spelling is known.
	last := &l.last
	if len(last.line) > 0 && len(rest) >= len(last.line) && rest[:len(last.line)] == string(last.line) {
		return l.Transitions[last.transition].Add(last.count, last.payoff)
	}
	l.cells, _, _, err = l.Record(l.cells, rest)
	if err != nil || len(l.cells) == 0 {
		return err
	}
	step, err := l.readStep(line, l.cells)
	if err != nil || step.count == 0 {
		return err
	}
	length := l.cut(c, rest)
	last.line, last.step = append(last.line[:0], rest[:length]...), step
	// Spaces can spell one transition in many ways, which must not claim memory.
	if length == 0 || mayBeNoStep(c.key) || l.spellings.count > 4*len(l.Transitions)+1024 {
		return nil
	}
	if !step.payoff.Equal(l.Transitions[step.transition].Payoff) {
		c.payoff = "\n" // which no cell is
	}
	l.learnt = appendRecord(l.learnt, step.transition, c.key, c.payoff)
	return nil
}

// mayBeNoStep reports whether a line with a key is blank or a remark, should its other cells be empty.
func mayBeNoStep(key []byte) bool {
	key = bytes.TrimSpace(key)
	return len(key) == 0 || bytes.ContainsAny(key[:1], "#`~") && !bytes.Contains(key, []byte("\n"))
}
