package statemap

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// stopping has the states (x, y, on). It pays to stop at once if x > y and on is true: a step costs x, and to stop y + 1/2.
func stopping(t *testing.T, stop string) *model.Model {
	text := "discount: 0\nstates:\n  unseen: {next: {unseen: 1}}\n"
	for _, x := range []int{10, -1, 2} {
		for y := range 3 {
			text += fmt.Sprintf("  (x=%d,y=%d,on=true): {actions: {go: {cost: %[1]d, next: {unseen: 1}}, %[3]q: {cost: %[2]d.5, next: {unseen: 1}}}}\n", x, y, stop)
		}
	}
	return sample.YAML(t, text+"  (x=2,y=0,on=false): {actions: {go: {cost: 7, next: {unseen: 1}}}}\n")
}

// drawn returns the layout, the action in each cell by row, and the words of the picture, which must be well-formed.
func drawn(t *testing.T, m *model.Model, axes, where string) (l *Layout, actions, words string) {
	t.Helper()
	l, err := NewLayout(t.Context(), flat.Of(m), axes, where)
	sample.Must(t, err)
	result, err := solver.Solve(t.Context(), m, solver.Options{})
	sample.Must(t, err)
	for _, c := range l.choices(result) {
		actions += c.words + ";"
	}
	var out strings.Builder
	sample.Must(t, l.WriteSVG(&out, result))
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	sample.Must(t, xml.Unmarshal([]byte(out.String()), &svg))
	if strings.Contains(out.String(), "NaN") || strings.Contains(out.String(), "Inf") {
		t.Error("the picture has a coordinate that is not a number")
	}
	return l, actions, strings.Join(svg.Texts, "\n")
}

func TestTheSwitchingCurve(t *testing.T) {
	const stop = "</text>&"
	l, actions, words := drawn(t, stopping(t, stop), "x,y", "on")
	if want := strings.ReplaceAll("go;S;S;go;S;S;go;go;S;", "S", stop); actions != want || fmt.Sprint(l.axes[0].labels) != "[-1 2 10]" || len(l.Warnings) > 0 {
		t.Errorf("got %s over %v with %q, want %s", actions, l.axes[0].labels, l.Warnings, want)
	}
	for _, want := range []string{stop, "\n2.5\n", "discount 0", "states where on"} {
		if !strings.Contains(words, want) {
			t.Errorf("the picture lacks %q:\n%s", want, words)
		}
	}
}

func TestStatesInOneCellAreNotMergedInSilence(t *testing.T) {
	l, actions, words := drawn(t, stopping(t, "stop"), "x,y", "")
	if !strings.HasPrefix(actions, "go;actions differ;stop;") || !strings.Contains(words, "several states") || !strings.HasSuffix(l.Warnings[0], "--where 'on=true'") {
		t.Errorf("got %s with %q:\n%s", actions, l.Warnings, words)
	}
	l, _, words = drawn(t, stopping(t, "stop"), "y", "on")
	if !strings.Contains(words, "several states") || !strings.HasSuffix(l.Warnings[0], "--where '(on) & x=10'") {
		t.Errorf("over one variable: %q:\n%s", l.Warnings, words)
	}
}

func TestWhatCannotBeDrawn(t *testing.T) {
	m := flat.Of(stopping(t, "stop"))
	for _, c := range [][3]string{{"", "", "one variable, or two"}, {"x,x", "", "differ"}, {"x,y,on", "", "one variable, or two"}, {"x,z", "", "unknown variable"}, {"x", "y>2", "no state"}} {
		if _, err := NewLayout(t.Context(), m, c[0], c[1]); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q where %q: %v", c[0], c[1], err)
		}
	}
}
