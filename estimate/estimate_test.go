package estimate_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
	"example.org/rmdp/solver"
)

var half = big.NewRat(1, 2)

func read(t testing.TB, log string, options estimate.Options) *estimate.Result {
	t.Helper()
	result, err := estimate.Read(t.Context(), strings.NewReader(log), "log.csv", options)
	sample.Must(t, err)
	return result
}

func yaml(t testing.TB, m *model.Model) string {
	t.Helper()
	var out strings.Builder
	sample.Must(t, format.WriteYAML(t.Context(), &out, m))
	return out.String()
}

// edges returns a row's successors by name, each with its whole payoff.
func edges(m *model.Model, state, action string) (map[string]flat.Edge, flat.Set) {
	core := flat.Of(m)
	for r, end := core.RowsOf(slices.Index(core.Names.List(), state)); r < end; r++ {
		if c := core.Choice(r, nil); c.Action == action {
			found := map[string]flat.Edge{}
			for _, edge := range c.Edges {
				edge.Payoff = edge.Payoff.Add(c.Payoff)
				found[core.Names.At(edge.To)] = edge
			}
			return found, c.Set
		}
	}
	return nil, flat.Set{}
}

func wantValue(t *testing.T, m *model.Model, state, want string) {
	t.Helper()
	result, err := solver.Exact(t.Context(), m, solver.Options{})
	sample.Must(t, err)
	if got := result.Value(slices.Index(m.States(), state)); got.Cmp(sample.Rat(want)) != 0 {
		t.Errorf("%s is worth %s, want %s, in\n%s", state, got.RatString(), want, yaml(t, m))
	}
}

func wantStates(t *testing.T, m *model.Model, want ...string) {
	t.Helper()
	if !slices.Equal(m.States(), want) {
		t.Errorf("the states are %q, want %q", m.States(), want)
	}
}

func warns(result *estimate.Result, about string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), fault.Reword(about))
}

func wantJustAbove(t *testing.T, what string, got exact.Number, want float64) {
	t.Helper()
	if gap := got.Float64() - want; gap < 0 || gap > 2e-6 {
		t.Errorf("%s is %s, want just above %v", what, got.Text(), want)
	}
}

// With K = 2 states and 2 actions β is 0.05/16, and a row with one successor has closed forms.
func TestSetsOfARowWithOneSuccessor(t *testing.T) {
	const log, beta = "s,a,sp,r,count\nx,go,y,3,100\ny,back,x,-2,7\ny,back,y,1,3\n", 0.05 / 16
	m := read(t, log, estimate.Options{Discount: half}).Model
	row, _ := edges(m, "x", "go")
	wantJustAbove(t, "1 − the lower end", exact.One.Sub(row["y"].P), 1-math.Pow(beta/101, 0.01))
	wantJustAbove(t, "the unseen mass", row["unseen"].Upper, 1-math.Pow(beta/2, 0.01))
	if full, _ := edges(m, "y", "back"); len(full) != 2 || !row["unseen"].Payoff.Equal(exact.Int(-2)) {
		t.Errorf("only a row that misses a state leads to unseen, for the worst payoff:\n%s", yaml(t, m))
	}
	wantValue(t, m, "unseen", "-4")
	row, set := edges(read(t, log, estimate.Options{Set: estimate.L1}).Model, "x", "go")
	wantJustAbove(t, "the radius", set.Radius, math.Sqrt(2*(2*math.Ln2+math.Log(100*101/beta))/100))
	if !row["y"].P.Equal(exact.One) || len(row) != 2 {
		t.Error("the centre is not the frequencies")
	}
}

func TestEnds(t *testing.T) {
	seen := estimate.Options{Discount: half, SeenOnly: true}
	m := read(t, "s,sp,r,done\na,b,-1,0\nb,a,20,1\n", seen).Model
	wantStates(t, m, "a", "b", "a.done")
	wantValue(t, m, "a", "9")
	// The copy counts among the K states, or a row that has seen a and b could not end unseen.
	row, _ := edges(read(t, "s,sp,r,done\na,a,0,0\na,b,0,0\nb,a,0,1\n", estimate.Options{}).Model, "a", "")
	if _, open := row["unseen"]; !open {
		t.Error("a row that has not seen the copy does not lead to unseen")
	}
	m = read(t, "s,sp,r,done\na,goal,4,true\n", seen).Model
	wantStates(t, m, "a", "goal")
	wantValue(t, m, "a", "4")
	wantStates(t, read(t, "s,sp,r,done\na,a.done,1,0\na.done,a,1,1\n", seen).Model, "a", "a.done", "a.done.done")

	const log = "s,sp,cost\na,b,2\nb,c,6\n"
	for _, options := range []estimate.Options{seen, {Discount: half}} {
		result := read(t, log, options)
		if wantValue(t, result.Model, "c", "12"); !warns(result, `never left, so they earn the worst payoff for ever: "c"`) {
			t.Error(result.Warnings)
		}
	}
	seen.Terminal = []string{"c"}
	wantValue(t, read(t, log, seen).Model, "a", "5")
	result := read(t, log+"c,a,1\n", seen)
	if wantValue(t, result.Model, "a", "5"); !warns(result, "set aside") || warns(read(t, log+"c,c,0\n", seen), "set aside") {
		t.Error("only a step that does something in a terminal state deserves a warning")
	}
}

func TestPayoffs(t *testing.T) {
	result := read(t, "s,sp,r,count\n1,1,1/3,3\n1,1,-8,1\n1.0,1,0.5,2\n", estimate.Options{Discount: half})
	if wantValue(t, result.Model, "1", "-2"); !warns(result, "means") {
		t.Error(result.Warnings)
	}
	for _, c := range []struct{ log, worst, want string }{
		{"s,sp,r\na,b,3\nb,a,5\n", "", "0"},
		{"s,sp,r\na,b,3\nb,a,5\n", "2", "4"},
		{"s,sp,r\na,b,3\na,b,-7\nb,a,5\n", "", "-14"},
		{"s,sp,cost\na,b,-3\nb,a,-5\n", "", "0"},
		{"s,sp,cost\na,b,3\nb,a,5\n", "", "10"},
		{"s,sp,cost\na,b,3\nb,a,5\n", "100", "200"},
	} {
		wantValue(t, read(t, c.log, estimate.Options{Discount: half, WorstPayoff: sample.Rat(c.worst)}).Model, "unseen", c.want)
	}
}

func TestAStateThatIsCalledUnseen(t *testing.T) {
	result := read(t, "s,sp,r\nunseen,unseen_,1\nunseen_,unseen,-1\n", estimate.Options{Discount: half})
	wantStates(t, result.Model, "unseen", "unseen_", "unseen__")
	if wantValue(t, result.Model, "unseen__", "-2"); !warns(result, `"unseen__"`) {
		t.Error(result.Warnings)
	}
}

const structure = `
discount: 1/2
states:
  "1":
    actions:
      go:   {cost: 1, next: {"2": {p: 1/2, cost: 2}, "1": 1/2, end: 0}}
      wait: {cost: 4, next: {"1": 1/2, "2": 1/2}}
  "2": {cost: 3, next: {end: 1}}
  end: {next: {end: 1}}
`

func TestStructure(t *testing.T) {
	options := estimate.Options{Structure: sample.YAML(t, structure)}
	const log, beta = "s,a,sp,cost,count,done\n1.0,go,2,3,50,0\n2,any,end,3,1,1\n", 0.05 / (2 * 3 * 2 * 3)
	result := read(t, log, options)
	wantStates(t, result.Model, "1", "2", "end")
	wantValue(t, result.Model, "2", "3")
	row, _ := edges(result.Model, "1", "go")
	wantJustAbove(t, "the upper end of a successor never seen", row["end"].Upper, 1-math.Pow(beta/51, 0.02))
	untried, _ := edges(result.Model, "1", "wait")
	if !row["2"].Payoff.Equal(exact.Int(3)) || !untried["1"].P.IsZero() || !untried["1"].Upper.Equal(exact.One) || len(result.Warnings) > 0 {
		t.Error(yaml(t, result.Model), result.Warnings)
	}
	if want := []estimate.Row{{"1", "wait", 0}, {"1", "go", 50}}; !slices.Equal(result.LeastTried, want) {
		t.Error(result.LeastTried)
	}
	options.Set = estimate.L1
	result = read(t, "s,a,sp,cost\n1,go,2,9\n", options)
	if _, set := edges(result.Model, "1", "wait"); !set.Radius.Equal(exact.Int(2)) || !warns(result, "the payoffs are the structure's") {
		t.Error(yaml(t, result.Model), result.Warnings)
	}
	options.Terminal = []string{"2"}
	wantValue(t, read(t, "s,a,sp,done\n1,go,2,1\n", options).Model, "2", "0")
}

func TestStatesThatTheLogDoesNotShow(t *testing.T) {
	const log = "s,sp,r,count\na,a,1,20\n"
	result := read(t, log, estimate.Options{Discount: half})
	if wantStates(t, result.Model, "a"); !warns(result, "--max-states") {
		t.Error(result.Warnings)
	}
	result = read(t, log, estimate.Options{Discount: half, MaxStates: 3})
	row, _ := edges(result.Model, "a", "")
	if wantJustAbove(t, "the unseen mass", row["unseen"].Upper, 1-math.Pow(0.05/18/3, 1.0/20)); warns(result, "--max-states") {
		t.Error(result.Warnings)
	}
}

// Whichever way the target is asked about, the worst case sends all it can to unseen.
func TestTargetsAndHorizons(t *testing.T) {
	m := read(t, "s,sp,count\nstart,goal,100\npit,pit,1\n", estimate.Options{Terminal: []string{"goal", "pit"}}).Model
	row, _ := edges(m, "start", "")
	leak := row["unseen"].Upper
	for _, c := range []struct {
		flags model.Flags
		want  exact.Number
	}{
		{model.Flags{Target: "goal"}, exact.One.Sub(leak)},
		{model.Flags{Target: "goal", Horizon: "1"}, exact.One.Sub(leak)},
		{model.Flags{Target: "pit,unseen", Minimize: true}, leak},
	} {
		aimed, err := m.With(c.flags)
		sample.Must(t, err)
		wantValue(t, aimed, "start", c.want.String())
	}
	given := sample.YAML(t, "target: [goal]\nhorizon: 4\nstates:\n  start: {scenarios: [{goal: 1}, {goal: 1/2, pit: 1/2}]}\n  goal: {}\n  pit: {next: {pit: 1}}\n")
	m = read(t, "s,sp,count\nstart,goal,100\ngoal,start,100\n", estimate.Options{Structure: given}).Model
	row, _ = edges(m, "start", "")
	wantValue(t, m, "start", row["goal"].P.String())
}

func TestAModelWithoutADiscountIsNotSolved(t *testing.T) {
	m := read(t, "s,sp,r\na,a,1\n", estimate.Options{}).Model
	if _, err := solver.Solve(t.Context(), m, solver.Options{}); !errors.Is(err, fault.ErrInput) {
		t.Error("got", err)
	}
	m, err := m.With(model.Flags{Discount: "1/2"})
	sample.Must(t, err)
	wantValue(t, m, "a", "2")
}

func TestThinData(t *testing.T) {
	for _, c := range []struct{ counts, discount, why string }{
		{"5 5", "", "typical step"}, {"5 5000", "", "initial state"}, {"500 500", "", ""},
		{"5 5", "0.5", "frequencies give 2;"}, {"500 500", "0.999", "frequencies give 1000;"}, {"500 500", "0.5", ""},
	} {
		first, second, _ := strings.Cut(c.counts, " ")
		result := read(t, "s,sp,r,count\na,b,1,"+first+"\nb,a,1,"+second+"\n", estimate.Options{Discount: sample.Rat(c.discount)})
		if result.Thin != (c.why != "") || warns(result, "too thin") != result.Thin || !warns(result, c.why) || result.LeastTried[0].State != "a" {
			t.Errorf("%+v: %+v", c, result)
		}
	}
}

func TestRefusals(t *testing.T) {
	given := sample.YAML(t, structure)
	const head, good = "s,a,sp,r,count\n", "s,a,sp,r,done\na,go,b,1,0\nb,go,a,2,1\n"
	for _, c := range []struct {
		log     string
		options estimate.Options
		want    string
	}{
		{"", estimate.Options{}, "the log is empty"},
		{head + "\n", estimate.Options{}, "the log is empty"},
		{head + "a,go,b,1,0\n", estimate.Options{}, "the log is empty"},
		{"0,0,1,5\n1,0,0,5\n", estimate.Options{}, "no header"},
		{head + "a,go,b,1,2\na,go,b,1,-2\n", estimate.Options{}, "log.csv:3: the count -2 is negative"},
		{"s,sp,r,weight\na,b,1,1\na,b,1,0.25\n", estimate.Options{}, `:3: the weight "0.25" is not a whole number`},
		{"s;sp;r;count\na;b;1;1.000\n", estimate.Options{}, "ambiguous"},
		{head + "a,go,b,1,1e19\n", estimate.Options{}, "limit of 10^18"},
		{head + "a,go,b,1,1e18\na,go,b,1,1\n", estimate.Options{}, "limit of 10^18"},
		{head + "a,go,b,1,1e18\na,go,a,1,1\n", estimate.Options{}, "limit of 10^18"},
		{head + "a,go,,1,1\n", estimate.Options{}, "every step lacks a state"},
		{head + "a,,b,1,1\n", estimate.Options{}, "cell is empty"},
		{head + "a,go,NA,NA,1\n", estimate.Options{}, `:2: the reward "NA" is not a number`},
		{head + "a,go,b,,1\n", estimate.Options{}, "cell is empty"},
		{head + "a,go,b,nan,1\n", estimate.Options{}, "not a number"},
		{"s,sp,r,done\na,b,1,maybe\n", estimate.Options{}, "neither true nor false"},
		{"s,sp,r\n0.11,0.27,1\n0.27,-0.93,1\n-0.93,1.5e-3,1\n1.5e-3,2.01,1\n", estimate.Options{}, "the states look like continuous measurements"},
		{"s,sp,r\n0.4137,0.2871,1\n0.2871,0.93,1\n", estimate.Options{}, "continuous measurements"},
		{"s,sp,r,done\na,b,1,0\nb,,,1\n", estimate.Options{}, ":3: the r cell is empty"},
		{good, estimate.Options{Structure: new(model.Model)}, "Options.Structure"},
		{"s,sp,r\n[0.1 2.],[0.2 3.],1\n[0.3 2.],[0.4 3.],1\n[0.5 2.],[0.6 3.],1\n", estimate.Options{}, "continuous measurements"},
		{"s;a;sp;r\nx;0,1;x;1\nx;0,2;x;1\nx;0,3;x;1\nx;0,4;x;1\nx;0,5;x;1\n", estimate.Options{}, "the actions look like continuous"},
		{"state,action,next_state,probability,reward\n", estimate.Options{}, "rmdp solve"},
		{"state,acton,next_state,reward\na,go,b,1\n", estimate.Options{}, `"acton"`},
		{"state,action,reward\na,go,1\n", estimate.Options{}, `"next_state" is missing`},
		{"state,action,next_state\na,go,b\n", estimate.Options{Discount: half}, `"reward" is missing`},
		{"s,sp,reward,cost\na,b,1,1\n", estimate.Options{}, "both a reward and a cost"},
		{good, estimate.Options{Ignore: []string{"dome"}}, `did you mean "done"`},
		{good, estimate.Options{Terminal: []string{"c"}}, `unknown state "c"`},
		{good, estimate.Options{Confidence: big.NewRat(95, 1)}, "confidence 95 is out of range"},
		{good, estimate.Options{Confidence: new(big.Rat)}, "confidence 0 is out of range"},
		{good, estimate.Options{Discount: big.NewRat(2, 1)}, "discount 2"},
		{good, estimate.Options{MaxStates: 1}, "the log has 2 states"},
		{good, estimate.Options{MaxStates: 5, SeenOnly: true}, "keep one"},
		{good, estimate.Options{Set: "l2"}, "unknown set"},
		{good, estimate.Options{WorstPayoff: big.NewRat(3, 2)}, "better than the reward 1"},
		{good, estimate.Options{WorstPayoff: half}, "after its end"},
		{good, estimate.Options{Structure: given, SeenOnly: true}, "keep one"},
		{good, estimate.Options{Structure: given, WorstPayoff: half}, "gives every payoff"},
		{good, estimate.Options{Structure: given}, `:2: the structure lacks this step: unknown state "a"`},
		{"s,a,sp\n1,go,2\n1,fly,2\n", estimate.Options{Structure: given}, `:3: the structure lacks this step: it has no state "1", action "fly"`},
		{"s,a,sp\n1,wait,end\n", estimate.Options{Structure: given}, `does not list the successor "end"`},
		{"s,sp\n1,2\n", estimate.Options{Structure: given}, "names no action"},
		{"s,a,sp,done\n1,go,2,1\n", estimate.Options{Structure: given}, "does not absorb"},
	} {
		if _, err := estimate.Read(t.Context(), strings.NewReader(c.log), "log.csv", c.options); err == nil || !strings.Contains(err.Error(), fault.Reword(c.want)) {
			t.Errorf("%q gives %v, want %q", c.log, err, c.want)
		}
	}
}

func TestFromStepsRefusesAndStops(t *testing.T) {
	for _, step := range []estimate.Step{{State: "a", Next: "a", Count: -1}, {State: "\xff", Next: "a"}} {
		if _, err := estimate.FromSteps(t.Context(), slices.Values([]estimate.Step{step}), estimate.Options{}); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v gives %v", step, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	endless := func(yield func(estimate.Step) bool) {
		for yield(estimate.Step{State: "a", Next: "a"}) {
			cancel()
		}
	}
	if _, err := estimate.FromSteps(ctx, endless, estimate.Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
