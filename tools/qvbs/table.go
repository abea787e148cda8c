package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// line sums up the outcomes of a family.
func line(family string, outcomes []outcome) string {
	var proved, states int
	var slowest time.Duration
	missed, standings := map[string]int{}, map[string]int{}
	for _, o := range outcomes {
		if o.missed != "" {
			missed[o.missed]++
			continue
		}
		proved++
		states, slowest = max(states, o.found), max(slowest, o.check)
		if o.uncertified {
			missed["proved, but "+largeCertificate]++
		}
		standings[o.standing()]++
	}
	var reasons []string
	for _, why := range slices.Sorted(maps.Keys(missed)) {
		reasons = append(reasons, fmt.Sprintf("%d %s", missed[why], why))
	}
	agree, published := standings[agrees], proved-standings[unpublished]
	return fmt.Sprintf("| %s | %d | %d | %d of %d | %d | %.1f s | %s |\n", family, len(outcomes), proved, agree, published, states, slowest.Seconds(), strings.Join(reasons, "; "))
}

// table returns a line for each family and the disagreements, and whether nothing is wrong.
func table(outcomes []outcome) (text string, sound bool) {
	families := map[string][]outcome{}
	notes, sound := "", true
	for _, o := range outcomes {
		families[o.family] = append(families[o.family], o)
		standing := o.standing()
		if o.missed == "" && (standing == inexact || standing == contradicts) {
			notes += fmt.Sprintf("\n%s: %s %s, %.30s", o.question, o.shown(), standing, o.published)
		}
		sound = sound && o.missed != refusedCertificate && (o.missed != "" || standing != contradicts)
	}
	text = "| family | questions | proved | agree | most states | most CPU time | out of reach |\n|---|---|---|---|---|---|---|\n"
	for _, name := range slices.Sorted(maps.Keys(families)) {
		text += line(name, families[name])
	}
	return text + line("all", outcomes) + notes + "\n", sound
}
