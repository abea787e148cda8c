package estimate_test

import (
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// A machine costs 1 a step and stops with probability 1/100, so at 0.99 it costs 1/(1 − 0.99²). Runs are cut after ten steps.
func TestATimeLimit(t *testing.T) {
	const log = "state,cost,next_state,done,truncated,count\nup,1,up,0,0,8910\nup,1,up,1,1,990\nup,1,down,1,0,100\n"
	options := estimate.Options{Discount: big.NewRat(99, 100), Set: estimate.None}
	for _, c := range []struct {
		ignore, terminal []string
		warned           bool
	}{{}, {ignore: []string{"truncated"}, warned: true}, {ignore: []string{"truncated", "done"}, terminal: []string{"down"}}} {
		options.Ignore, options.Terminal = c.ignore, c.terminal
		result := read(t, log, options)
		if warns(result, "time limit") != c.warned || strings.Contains(yaml(t, result.Model), "# WARNING") != c.warned {
			t.Error(c, result.Warnings, yaml(t, result.Model))
		}
		if !c.warned {
			wantValue(t, result.Model, "up", "10000/199")
		}
	}
	if result := read(t, "s,sp,done\na,b,1\na,b,0\n", estimate.Options{Terminal: []string{"b"}}); warns(result, "time limit") {
		t.Error("done changes nothing at a terminal state:", result.Warnings)
	}
	// Without successors the sign is in the lengths of the runs.
	if !warns(read(t, "state,done\n"+strings.Repeat("a,0\na,0\na,1\n", 9), states), "time limit") ||
		warns(read(t, "state,done\n"+strings.Repeat("a,0\nb,0\nc,1\n", 9), states), "time limit") {
		t.Error("runs of one length are suspect just if their states do not tell when they end")
	}
}

func TestValuesAreThoseOfTheModels(t *testing.T) {
	for log, costliest := range map[string]string{
		"s,sp,r,count\na,a,2,60\na,b,0,40\nb,a,1,50\nb,b,0,50\n":    "wide intervals",
		"s,sp,r,count\na,a,2e-9,60\na,b,0,40\nb,a,0,50\nb,b,0,50\n": "wide intervals",
		"s,sp,cost,count\na,a,1,200\nb,a,100,200\n":                 "successors never seen",
		"s,sp,r,count\na,a,1,5000\na,won,5,4000\na,lost,-5,1000\n":  "states never left",
	} {
		discount := big.NewRat(9, 10)
		values := read(t, log, estimate.Options{Discount: discount}).Values
		for shown, options := range map[*big.Rat]estimate.Options{values.Plain: {Set: estimate.None}, values.SeenOnly: {SeenOnly: true}, values.Guaranteed: {}} {
			options.Discount = discount
			result, err := solver.Exact(t.Context(), read(t, log, options).Model, solver.Options{})
			sample.Must(t, err)
			safety := new(big.Rat).Sub(result.Value(0), shown)
			if strings.Contains(log, "cost") {
				safety.Neg(safety)
			}
			if share, _ := safety.Quo(safety, new(big.Rat).Abs(shown)).Float64(); max(share, -share) > 2e-4 || share < 0 && shown != values.Plain {
				t.Errorf("%q with %+v: %s is shown for %s", log, options, shown.FloatString(6), result.Value(0).FloatString(6))
			}
		}
		if !strings.HasPrefix(values.Costliest, costliest) {
			t.Errorf("%q: %q, want %q", log, values.Costliest, costliest)
		}
	}
	if read(t, "s,sp,r\na,a,1\n", estimate.Options{}).Values != nil {
		t.Error("there are values without a discount")
	}
}

func TestStatesThatWereNeverLeft(t *testing.T) {
	const log = "s,sp,r\nx,won,-1\nx,lost,-1\n"
	result := read(t, log, estimate.Options{Discount: half, SeenOnly: true, NeverLeftEnds: true})
	if wantValue(t, result.Model, "x", "-1"); warns(result, "never left") {
		t.Error(result.Warnings)
	}
	// However a name falls in the comment, no line is escaped.
	for n := range 30 {
		name := strings.Repeat("w ", n) + "on"
		if text := yaml(t, read(t, strings.Replace(log, "won", name, 1), estimate.Options{SeenOnly: true}).Model); strings.Contains(text, `\"`) {
			t.Fatal(text)
		}
	}
}

func TestACountOfZero(t *testing.T) {
	steps := slices.Values([]estimate.Step{{State: "a", Next: "b"}, {State: "a", Next: "a", Count: 3}})
	once, err := estimate.FromSteps(t.Context(), steps, estimate.Options{Set: estimate.None})
	sample.Must(t, err)
	if row, _ := edges(once.Model, "a", ""); row["b"].P.Float64() != 0.25 {
		t.Error("FromSteps must count it as one:", row)
	}
	never, err := estimate.FromCounts(t.Context(), steps, estimate.Options{Set: estimate.None})
	sample.Must(t, err)
	wantStates(t, never.Model, "a")
}

func TestNilIsRefused(t *testing.T) {
	_, ofSteps := estimate.FromSteps(t.Context(), nil, estimate.Options{})
	_, ofCounts := estimate.FromCounts(t.Context(), nil, estimate.Options{})
	_, ofReader := estimate.Read(t.Context(), nil, "", estimate.Options{})
	for _, err := range []error{ofSteps, ofCounts, ofReader} {
		if !errors.Is(err, fault.ErrInput) {
			t.Error(err)
		}
	}
}

func TestAnEstimateWithoutADiscountHasASpec(t *testing.T) {
	again, err := model.New(read(t, "s,sp,r\na,a,1\n", estimate.Options{}).Model.Spec())
	sample.Must(t, err)
	again, err = again.With(model.Flags{Discount: "1/2"})
	sample.Must(t, err)
	wantValue(t, again, "a", "2")
}
