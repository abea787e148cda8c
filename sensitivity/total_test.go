package sensitivity_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/sensitivity"
	"example.org/rmdp/solver"
)

// At the L1 radius r < 1 it takes 2/(1 − r) tries to get home, and from then on nature can keep the run away.
const tries = `{until: [home], states: {away: {cost: 1, next: {home: 1/2, away: 1/2}}, home: {}}}`

func TestATotalTurnsInfinite(t *testing.T) {
	curve := sweep(t, sample.YAML(t, tries), radii("1.5", "0.5", "1"))
	wantNear(t, "the value", curve.Points[1].Best, "4")
	for _, p := range []sensitivity.Point{curve.Points[0], curve.Points[2]} {
		if infinite := (solver.Infinite{Lower: 1, Upper: 1}); p.BestInfinite != infinite || p.NominalInfinite != infinite || p.Best.Lower != nil || !strings.Contains(p.Why, "away") {
			t.Errorf("got %+v", p)
		}
	}
	text, err := json.Marshal(curve)
	if err != nil || !strings.Contains(string(text), `"lower":"inf","upper":"inf"`) || !strings.Contains(string(text), `"objective":"until"`) {
		t.Errorf("got %s and %v", text, err)
	}
	if got := words(t, curve); !strings.Contains(got, "\ninf\n") {
		t.Errorf("the plot has no place for infinity:\n%s", got)
	}
	chosen := sweep(t, sample.YAML(t, tries), radii()).Points
	if chosen[9].Best.Upper == nil || chosen[10].Best.Upper != nil {
		t.Errorf("the chosen radii end at %v", chosen[10].Radius)
	}
}

func TestTheCriticalRadiusOfEachRelation(t *testing.T) {
	// The value is 10 at the radius 0.8.
	for relation, want := range map[flat.Relation]string{
		flat.AtLeast: "no 0.799999 0.800000", flat.MoreThan: "no 0.800000 0.800001", flat.AtMost: "yes 0.800000 0.800001", flat.LessThan: "yes 0.799999 0.800000",
	} {
		m := *flat.Of(with(t, sample.YAML(t, tries), model.Flags{Threshold: "10"}))
		m.Relation = relation
		curve := sweep(t, flat.Wrap[model.Model](&m), radii("0"))
		if got := fmt.Sprint(curve.Answer, " ", curve.Critical.Lower.FloatString(6), " ", curve.Critical.Upper.FloatString(6)); got != want {
			t.Errorf("%v: got %s, want %s", relation, got, want)
		}
	}
}

func TestAnActionThatWouldWaitForEverIsAChange(t *testing.T) {
	// From the radius 1 on, nature keeps a free try from ever arriving. One such try still loses nothing.
	m := sample.YAML(t, `{until: [home], states: {away: {actions: {try: {next: {home: 1/2, away: 1/2}}, pay: {cost: 5, next: {home: 1}}}}, home: {}}}`)
	points := sweep(t, m, radii("0.5", "1")).Points
	wantNear(t, "the value", points[1].Best, "5")
	if got := fmt.Sprint(points[0].Changes, points[1].Changes, points[1].NominalInfinite); got != "[] [{away [try] [pay]}] {1 1}" {
		t.Errorf("got %s", got)
	}
}
