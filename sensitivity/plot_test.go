package sensitivity_test

import (
	"encoding/xml"
	"strconv"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/sensitivity"
)

// words returns the text of a curve's plot, which must be well-formed and have no coordinate that is not a number.
func words(t *testing.T, curve *sensitivity.Curve) string {
	t.Helper()
	var out strings.Builder
	sample.Must(t, curve.WriteSVG(&out))
	var svg struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	sample.Must(t, xml.Unmarshal([]byte(out.String()), &svg))
	if strings.Contains(out.String(), "NaN") || strings.Contains(out.String(), "Inf") {
		t.Error("the plot has a coordinate that is not a number")
	}
	return strings.Join(append(svg.Texts, svg.Turned...), "\n")
}

func TestPlot(t *testing.T) {
	const name = `</text><b>&$x^2$`
	for _, c := range []struct {
		text  string
		radii []string
		want  []string
	}{
		{bet + "threshold: 2/3", nil, []string{"best policy", "nominal policy", "threshold about 0.666666667", "0.166666 to 0.166667"}},
		{bet + "threshold: 1000", nil, []string{"threshold 1000 (off the plot)", "has changed"}},
		{bet + "threshold: 0.6", []string{"0", "0.01"}, []string{"0.3 to 0.300001 (off the plot)"}},
		{bet, []string{"0.1"}, []string{"radius"}},
		{strings.ReplaceAll(bet, "start", strconv.Quote(name)), nil, []string{name}},
		{strings.ReplaceAll(bet, "start", `"a\x01\nb"`), nil, []string{`"a\x01\nb"`}},
		{strings.ReplaceAll(bet, "reward: 1}", "reward: 1e400}"), nil, []string{"in units of 1e"}},
		{strings.ReplaceAll(bet, "  won: {", "  won: {reward: 1e7, "), []string{"0", "1e-7"}, []string{", less "}},
	} {
		got := words(t, sweep(t, sample.YAML(t, c.text), radii(c.radii...)))
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("the plot lacks %q:\n%s", want, got)
			}
		}
	}
}

func TestAGivenPolicyIsNotCalledBest(t *testing.T) {
	for _, flags := range []model.Flags{
		{Policy: map[string]string{"start": "gamble"}},
		{Horizon: "1", Schedule: []map[string]map[string]string{{"start": {"gamble": "1"}}}},
	} {
		got := words(t, sweep(t, with(t, sample.YAML(t, bet), flags), radii("0", "1")))
		if !strings.Contains(got, "the given policy") || strings.Contains(got, "best") {
			t.Error(got)
		}
	}
}
