//go:build !linux

package memory

// residentBudgets counts this process alone.
func residentBudgets() []Budget {
	return []Budget{under(physical(), measure().used, "the machine's memory")}
}

func mappingBudgets(usage) []Budget { return nil }
