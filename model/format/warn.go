package format

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model/format/internal/reading"
)

// This file holds the warnings that all formats share.

func warnRescaled(r *reading.Job, rescaled flat.Rescaled) {
	if n := rescaled.Rows; n > 0 {
		r.Warn("%s of 1 and %s divided by %s sum; the largest gap is %s", fault.Count(n, "row misses a sum", "rows miss a sum"),
			fault.Either(n, "is", "are"), fault.Either(n, "its", "their"), rescaled.Gap.Round(3, exact.Up).Text())
	}
}

// warnLineless names the states that a reader made absorb, unless the run ends there anyway.
func warnLineless(r *reading.Job, lineless []int32, m *flat.Model) {
	var names []string
	for _, s := range lineless {
		if m.End(int(s)) == flat.Open {
			names = append(names, m.Names.At(int(s)))
		}
	}
	if n := len(names); n > 0 {
		r.Warn("%s no transitions, and %s with 0, so check the spelling of %s", fault.Count(n, "state has", "states have"), fault.Either(n, "absorbs", "absorb"), fault.List(names))
	}
}

// warnBlended tells of averaged rewards where nature can move mass. It could
// have moved it between the lines that were merged, which gives another value.
func warnBlended(r *reading.Job, blended []reading.Place, m *flat.Model) (warned bool) {
	if m.Objective == flat.Probability {
		return false
	}
	blended = slices.DeleteFunc(blended, func(p reading.Place) bool {
		for row, end := m.RowsOf(p.State); row < end; row++ {
			if m.Action(row) == p.Action {
				return !m.Set(row).Ball() || m.Set(row).Radius.IsZero()
			}
		}
		return true
	})
	if len(blended) > 0 {
		first := blended[0]
		r.Warn("in %s, lines to one successor have different rewards and are merged into their mean, so nature cannot move mass between them; the first is %s (line %d)",
			fault.Count(len(blended), "row", "rows"), flat.Where(m.Names.At(first.State), first.Action), first.Line)
	}
	return len(blended) > 0
}

// warnIdle tells of flags and weights that change nothing in the model.
func warnIdle(r *reading.Job, m *flat.Model) {
	var anyBall, anyOther bool
	for row := range m.Rows() {
		if m.Branches(row) {
			set := m.Set(row)
			if set.Ball() && !set.Radius.IsZero() {
				return
			}
			anyBall, anyOther = anyBall || set.Ball(), anyOther || !set.Ball()
		}
	}
	why := "every radius is 0; give --radius"
	if !anyBall && anyOther {
		why = "every row is given by intervals or scenarios, or has one successor"
	} else if !anyBall {
		why = "every row has one successor; list others with probability 0 if nature may open them"
	}
	warn := func(subject string, idle bool) {
		if idle {
			r.Warn("%s nothing: %s", subject, why)
		}
	}
	warn("--radius changes", r.Flags.Radius != "" && !anyBall)
	warn("--norm changes", r.Flags.Norm != "")
	warn("--rectangular changes", r.Flags.Rectangular != "" && m.Shared)
	warn("--nature changes", r.Flags.Nature != "" && !anyOther)
	warn("the weights change", m.Scale.Len() > 0)
}
