package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// tally is a line of the table.
type tally struct {
	questions, proved, published, agree int
	states                              int
	slowest                             time.Duration
	missed                              map[string]int
}

func (t *tally) add(o outcome) {
	t.questions++
	if o.missed != "" {
		t.missed[o.missed]++
		return
	}
	t.proved++
	if o.uncertified {
		t.missed["proved, but "+largeCertificate]++
	}
	t.states, t.slowest = max(t.states, o.found), max(t.slowest, o.check)
	if o.standing() != unpublished {
		t.published++
	}
	if o.standing() == agrees {
		t.agree++
	}
}

func (t *tally) line(name string) string {
	var missed []string
	for _, why := range slices.Sorted(maps.Keys(t.missed)) {
		missed = append(missed, fmt.Sprintf("%d %s", t.missed[why], why))
	}
	return fmt.Sprintf("| %s | %d | %d | %d of %d | %d | %.1f s | %s |\n", name, t.questions, t.proved, t.agree, t.published, t.states, t.slowest.Seconds(), strings.Join(missed, "; "))
}

// table returns a line for each family and the disagreements, and whether nothing is wrong.
func table(outcomes []outcome) (text string, sound bool) {
	families, all := map[string]*tally{}, &tally{missed: map[string]int{}}
	notes, sound := "", true
	for _, o := range outcomes {
		if families[o.family] == nil {
			families[o.family] = &tally{missed: map[string]int{}}
		}
		families[o.family].add(o)
		all.add(o)
		standing := o.standing()
		if o.missed == "" && (standing == inexact || standing == contradicts) {
			notes += fmt.Sprintf("\n%s: %s %s, %.30s", o.question, o.shown(), standing, o.published)
		}
		sound = sound && o.missed != refusedCertificate && (o.missed != "" || standing != contradicts)
	}
	text = "| family | questions | proved | agree | most states | most CPU time | out of reach |\n|---|---|---|---|---|---|---|\n"
	for _, name := range slices.Sorted(maps.Keys(families)) {
		text += families[name].line(name)
	}
	return text + all.line("all") + notes + "\n", sound
}
