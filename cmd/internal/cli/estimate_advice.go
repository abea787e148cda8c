package cli

import (
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
)

// targetAdvice warns of a question that forgets a state which estimate has added, and so misses the worst case.
func targetAdvice(m *flat.Model) (warnings []string) {
	flag, role := "--target", "is a target"
	if m.Objective == flat.PayoffsUntil {
		flag, role = "--until", "ends the run"
	}
	for s, end := range m.Ends {
		first, _ := m.RowsOf(s)
		if end != flat.Open || m.HasChoice(s) || m.Shape(first) != flat.Point || int(m.To[m.FirstEdge[first]]) != s {
			continue
		}
		name := m.Names.At(s)
		original, isCopy := strings.CutSuffix(name, ".done")
		switch {
		case naming.IsUnseen(name) && m.Objective == flat.Probability && !m.Rewards:
			warnings = append(warnings, "the state "+fault.Quote(name)+" is no target, so it counts as safe; if the model is from rmdp estimate, its guarantee needs it in --target")
		case naming.IsUnseen(name) && m.Goal() == flat.Until && m.Rewards:
			warnings = append(warnings, "a run in "+fault.Quote(name)+" never arrives, which counts as an infinite reward; if the model is from rmdp estimate, its guarantee needs that state in --until")
		case isCopy && (m.Objective == flat.Probability || m.Goal() == flat.Until):
			if t, found := m.Names.Find(original); found && (m.Ends[t] == flat.Target || m.Ends[t] == flat.Arrived) {
				warnings = append(warnings, fault.Quote(original)+" "+role+", but not its copy "+fault.Quote(name)+" for runs that end there; add it to "+flag)
			}
		}
	}
	return warnings[:min(len(warnings), 5)]
}
