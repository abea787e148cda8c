package flat

import (
	"context"
	"errors"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
)

// SplitReading divides recorded flags into those that can still change the model, and
// those that only its reader could apply, or that the model has been through already.
func (m *Model) SplitReading(f Flags) (later, reading Flags) {
	reading = Flags{Format: f.Format, Tolerance: f.Tolerance, Reward: f.Reward, Outcome: f.Outcome, Ignore: f.Ignore, Const: f.Const, Variables: f.Variables}
	f.Format, f.Tolerance, f.Reward, f.Outcome, f.Ignore, f.Const, f.Variables = "", "", "", "", "", "", false
	if f.Target == "" || m.Objective == Probability {
		reading.Target, reading.Avoid, reading.Minimize = f.Target, f.Avoid, f.Minimize
		f.Target, f.Avoid, f.Minimize = "", "", false
	}
	if m.Objective == PayoffsUntil {
		reading.Until, f.Until = f.Until, ""
	}
	return f, reading
}

// Readings returns the flags with which a file may be the model of a certificate that records f, f first.
//
// A converted file has been through those that depend on the format, and has its question in other words, so it takes
// neither again. And in certificates of versions 1 and 2, a list may have been cut at every comma.
func (f *Flags) Readings() []Flags {
	readings, rest := []Flags{*f}, *f
	if f.Format+f.Reward+f.Outcome+f.Ignore+f.Const != "" || f.Variables {
		rest.Format, rest.Reward, rest.Outcome, rest.Ignore, rest.Const, rest.Variables = "", "", "", "", "", false
		readings = append(readings, rest)
	}
	if f.Target+f.Avoid+f.Until+f.Property != "" {
		rest.Target, rest.Avoid, rest.Until, rest.Property = "", "", "", ""
		readings = append(readings, rest)
	}
	for _, target := range spellings(f.Target) {
		for _, avoid := range spellings(f.Avoid) {
			if f.Version() < 3 && (target != f.Target || avoid != f.Avoid) {
				quoted := *f
				quoted.Target, quoted.Avoid = target, avoid
				readings = append(readings, quoted)
			}
		}
	}
	return readings
}

// spellings returns a list as it is and, if that could be read otherwise, with each part between commas in quotes.
func spellings(list string) []string {
	if !strings.ContainsAny(list, `,"`) {
		return []string{list}
	}
	return []string{list, quoteItems(list)}
}

func quoteItems(list string) string { return naming.JoinList(naming.SplitAtCommas(list), true) }

// FindRecorded reads a file with each of a certificate's Readings until it has the
// certificate's digest. If it never has, the outcome is that of the first.
func FindRecorded(ctx context.Context, readings []Flags, digest string, read func(Flags) (*Model, []string, error)) (*Model, []string, error) {
	named := func(m *Model, err error) bool {
		if err != nil {
			return false
		}
		canonical, found, err := m.Identify(ctx)
		if err != nil || found != digest {
			return false
		}
		m.identity = &identity{m, canonical, found} // no one else has the model yet
		return true
	}
	first, warnings, err := read(readings[0])
	if len(readings) == 1 || err != nil && !errors.Is(err, fault.ErrInput) || named(first, err) {
		return first, warnings, err
	}
	for _, flags := range readings[1:] {
		m, warnings, err := read(flags)
		if !named(m, err) {
			continue
		}
		if gone := Spell(dropped(readings[0], flags)); gone != "" {
			warnings = append(warnings, fault.Reword("the certificate's "+gone+" is not applied: this file has its digest without, and what is proved is the question that the file asks"))
		}
		return m, warnings, nil
	}
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	return first, warnings, err
}

// dropped returns the flags that one of the Readings lacks.
func dropped(all, kept Flags) (gone Flags) {
	before, after := all.textFlags(), kept.textFlags()
	for i, flag := range gone.textFlags() {
		if *after[i].value == "" {
			*flag.value = *before[i].value
		}
	}
	gone.Variables = all.Variables && !kept.Variables
	return gone
}
