package csvlog

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// clock reads a column of times, which are all of the kind of the first, and notes how far apart they are.
type clock struct {
	read  func(cell string, line int) (exact.Number, error)
	dates []string // the layouts of package time that a date may have, the last that fitted first; nil for other times

	shortest, longest spacing
}

// spacing is the time from a line to the next.
type spacing struct {
	length float64
	line   int32
}

var (
	yearLast = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-]\d\d`)
	quarter  = regexp.MustCompile(`^(\d{4})[- ]?[Qq]([1-4])$`)
	numbered = regexp.MustCompile(`^([\pL _]+)\d+$`) // such as week 3
)

// setClock chooses how times are read, by the first lines.
func (p *panel) setClock() error {
	c := &p.clock
	c.read = p.number
	if !p.has(roleTime) || len(p.sample) == 0 {
		return nil
	}
	first := p.sample[0][p.at(roleTime)]
	switch {
	case quarter.MatchString(first):
		c.read = readQuarter
	case !isNumber(first) || strings.Contains(first, "/"):
		return p.setCalendar(first)
	}
	return nil
}

func (p *panel) setCalendar(first string) error {
	c := &p.clock
	days := []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2Jan2006", "Jan 2, 2006"}
	if yearLast.MatchString(first) {
		order, err := p.dayOrder(first)
		if err != nil {
			return err
		}
		days = []string{order + "/2006", order + "/06", strings.ReplaceAll(order, "/", "-") + "-2006"}
	}
	for _, day := range days {
		for _, hour := range []string{"", "T15:04:05Z07:00", "T15:04:05Z0700", "T15:04:05", "T15:04", " 15:04:05", " 15:04:05Z07:00", " 15:04:05Z07", " 15:04:05 UTC", " 15:04", " 3:04:05 PM", " 3:04 PM"} {
			c.dates = append(c.dates, day+hour)
		}
	}
	c.dates, c.read = append(c.dates, "2006-1", "2006/1", "1/2006", "Jan 2006", "January 2006", "15:04:05", "15:04"), c.date
	_, err := c.date(first, 0)
	if err != nil && numbered.MatchString(first) {
		word := numbered.FindStringSubmatch(first)[1]
		c.dates, c.read = nil, func(cell string, line int) (exact.Number, error) {
			return p.number(strings.TrimPrefix(cell, word), line)
		}
	}
	return nil
}

// dayOrder tells 31/1/2024 from 1/31/2024, by a day that can be no month.
func (p *panel) dayOrder(example string) (string, error) {
	for _, cells := range p.sample {
		parts := yearLast.FindStringSubmatch(cells[p.at(roleTime)])
		for i := 1; i < len(parts); i++ {
			if n, _ := strconv.Atoi(parts[i]); n > 12 {
				return []string{1: "2/1", 2: "1/2"}[i], nil
			}
		}
	}
	return "", fault.New("dates such as "+fault.Quote(example)+" may have the day or the month first", "write them as 2024-01-31, or if the lines are in order drop the times with --ignore")
}

func (p *panel) timeOf(cells []string, line int) (exact.Number, error) {
	if !p.has(roleTime) {
		return exact.Number{}, nil
	}
	cell := cells[p.at(roleTime)]
	x, err := p.clock.read(cell, line)
	if err != nil {
		return x, fault.New("the "+text.Visible(p.heading(roleTime))+" "+fault.Quote(cell)+" cannot be read as a time",
			"write all times as numbers, or all as dates such as 2024-01-31 or 2024-01-31 09:30; or if the lines are in order drop them with --ignore")
	}
	return x, nil
}

func (p *panel) number(cell string, line int) (exact.Number, error) {
	if strings.Contains(cell, "/") {
		return exact.Number{}, exact.ErrSyntax
	}
	return p.marks.Number("", cell, line)
}

func readQuarter(cell string, _ int) (exact.Number, error) {
	parts := quarter.FindStringSubmatch(cell)
	if parts == nil {
		return exact.Number{}, exact.ErrSyntax
	}
	year, _ := strconv.Atoi(parts[1])
	return exact.Int(year).Add(exact.Frac(int(parts[2][0]-'1'), 4)), nil
}

// date returns the seconds since 1970.
func (c *clock) date(cell string, _ int) (exact.Number, error) {
	for i, layout := range c.dates {
		t, err := time.Parse(layout, cell)
		if err == nil {
			c.dates[0], c.dates[i] = layout, c.dates[0]
			return tally.Whole(t.Unix()).Add(exact.Frac(t.Nanosecond(), 1e9)), nil
		}
	}
	return exact.Number{}, exact.ErrSyntax
}

// space notes the time that a step took.
func (c *clock) space(from, to *visit) {
	s := spacing{to.time.Sub(from.time).Float64(), from.line}
	if c.shortest.line == 0 || cmp.Or(cmp.Compare(s.length, c.shortest.length), int(s.line-c.shortest.line)) < 0 {
		c.shortest = s
	}
	if c.longest.line == 0 || cmp.Or(cmp.Compare(c.longest.length, s.length), int(s.line-c.longest.line)) < 0 {
		c.longest = s
	}
}

func (p *panel) warnOfUnevenTimes() {
	const day = 24 * 60 * 60
	shortest, longest := p.clock.shortest, p.clock.longest
	even, scale, unit := 1.02, 1.0, "" // decimals may be rounded
	switch {
	case p.clock.dates == nil && shortest.length == math.Trunc(shortest.length) && longest.length == math.Trunc(longest.length):
		even = 1
	case p.clock.dates == nil:
	case shortest.length >= 28*day:
		even, scale, unit = 1.11, day, " days" // months differ
	case longest.length >= day:
		even, scale, unit = 1.09, day, " days" // clocks change
	default:
		unit = " seconds"
	}
	if longest.length > even*shortest.length {
		p.Warn(fmt.Sprintf("the times are uneven: the step from line %d takes %.4g%s, and that from line %d takes %.4g; "+
			"each counts as one step, so a step of the model has no fixed length", shortest.line, shortest.length/scale, unit, longest.line, longest.length/scale))
	}
}
