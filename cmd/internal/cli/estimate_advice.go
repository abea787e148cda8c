package cli

import (
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// targetAdvice warns of a target that forgets a state which estimate has added, and so misses the worst case.
func targetAdvice(m *flat.Model) (warnings []string) {
	if m.Objective != flat.Probability {
		return nil
	}
	var targets map[string]bool
	for s, name := range m.Names.All() {
		original, isCopy := strings.CutSuffix(name, ".done")
		if first, _ := m.RowsOf(s); m.Ends[s] != flat.Open || m.HasChoice(s) || m.Shape(first) != flat.Point || int(m.To[m.FirstEdge[first]]) != s {
			continue
		}
		if strings.TrimRight(name, "_") == "unseen" && !m.Rewards {
			warnings = append(warnings, "the state "+fault.Quote(name)+" is no target, so it counts as safe; if the model is from rmdp estimate, its guarantee needs it in --target")
		}
		if isCopy && targets == nil {
			targets = map[string]bool{}
			for t, end := range m.Ends {
				if end == flat.Target {
					targets[m.Names.At(t)] = true
				}
			}
		}
		if isCopy && targets[original] {
			warnings = append(warnings, fault.Quote(original)+" is a target, but its copy "+fault.Quote(name)+" for runs that end there is not; add it to --target")
		}
	}
	return warnings[:min(len(warnings), 5)]
}
