package estimate_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// These tests draw logs from known processes. With -v they print the figures in docs/data.md.

// process is a reward model without uncertainty, whose transitions have the payoffs.
type process struct {
	model.Spec
	index map[string]int
}

var discount = big.NewRat(9, 10)

func newProcess(states ...model.State) *process {
	p := &process{Spec: model.Spec{Discount: discount, Rewards: true, States: states}, index: map[string]int{}}
	for s, state := range states {
		p.index[state.Name] = s
	}
	return p
}

func to(state string, percent, reward int64) model.Transition {
	return model.Transition{To: state, P: big.NewRat(percent, 100), Payoff: big.NewRat(reward, 1)}
}

func action(name string, next ...model.Transition) model.Action {
	return model.Action{Name: name, Next: next}
}

// press is the process behind testdata/press.csv.
func press() *process {
	return newProcess(
		model.State{Name: "ok", Actions: []model.Action{action("run", to("ok", 85, 10), to("worn", 14, 10), to("broken", 1, 0))}},
		model.State{Name: "worn", Actions: []model.Action{
			action("run", to("worn", 93, 9), to("broken", 7, 0)), action("service", to("ok", 90, -2), to("worn", 10, -2)),
		}},
		model.State{Name: "broken", Actions: []model.Action{action("repair", to("ok", 60, -8), to("broken", 40, -8))}},
	)
}

// coin has one action and two states, where the union bound wastes least.
func coin() *process {
	toss := []model.Action{action("toss", to("heads", 50, 1), to("tails", 50, 0))}
	return newProcess(model.State{Name: "heads", Actions: toss}, model.State{Name: "tails", Actions: toss})
}

// randomProcess has a rare and costly successor in every row.
func randomProcess(random *rand.Rand) *process {
	const size, actions = 5, 3
	name := func(s int) string { return "s" + strconv.Itoa(s) }
	states := make([]model.State, size)
	for s := range states {
		states[s].Name = name(s)
		for a := range actions {
			next, first := random.Perm(size), 10+random.Int64N(79)
			states[s].Actions = append(states[s].Actions, action(strconv.Itoa(a),
				to(name(next[0]), first, random.Int64N(11)), to(name(next[1]), 98-first, random.Int64N(11)), to(name(next[2]), 2, 0)))
		}
	}
	return newProcess(states...)
}

// walk observes so many steps. Mostly it repeats an action that has just paid well, so the choices depend on the outcomes.
// best is the number of steps, at least a twentieth of all, after which the luck so far was greatest for its standard error.
func (p *process) walk(random *rand.Rand, n int) (steps []estimate.Step, best int) {
	favourite, luck, greatest := make([]int, len(p.States)), 0.0, math.Inf(-1)
	for s := 0; len(steps) < n; {
		actions, a := p.States[s].Actions, favourite[s]
		if random.IntN(2) == 0 {
			a = random.IntN(len(actions))
		}
		next, dice, surprise := model.Transition{}, random.Float64(), 0.0
		for _, t := range actions[a].Next {
			probability, reward := float64(t.P.Num().Int64())/float64(t.P.Denom().Int64()), float64(t.Payoff.Num().Int64())
			if surprise -= probability * reward; dice >= 0 {
				next, dice = t, dice-probability
			}
		}
		if surprise += float64(next.Payoff.Num().Int64()); surprise > 0 {
			favourite[s] = a
		}
		steps = append(steps, estimate.Step{State: p.States[s].Name, Action: actions[a].Name, Next: next.To, Payoff: next.Payoff})
		if luck += surprise; 20*len(steps) >= n && luck/math.Sqrt(float64(len(steps))) > greatest {
			best, greatest = len(steps), luck/math.Sqrt(float64(len(steps)))
		}
		s = p.index[next.To]
	}
	return steps, best
}

// missedBy reports whether any set of an estimate misses its true row.
func (p *process) missedBy(m *model.Model) bool {
	for _, state := range p.States {
		for _, a := range state.Actions {
			if !slices.Contains(flat.Of(m).Names.List(), state.Name) {
				continue
			}
			if row, set := edges(m, state.Name, a.Name); row != nil && !holds(row, set, a.Next) {
				return true
			}
		}
	}
	return false
}

func holds(row map[string]flat.Edge, set flat.Set, next []model.Transition) bool {
	truth := map[string]exact.Number{}
	for _, t := range next {
		name := t.To
		if _, listed := row[name]; !listed {
			name = "unseen"
		}
		if _, listed := row[name]; !listed {
			return false
		}
		truth[name] = truth[name].Add(exact.FromRat(t.P))
	}
	var distance exact.Number
	for name, edge := range row {
		if set.Norm == flat.Intervals && (truth[name].Less(edge.P) || edge.Upper.Less(truth[name])) {
			return false
		}
		distance = distance.Add(truth[name].Sub(edge.P).Abs())
	}
	return set.Norm == flat.Intervals || distance.AtMost(set.Radius)
}

// textbookMisses reports whether a coin's share of heads, with the usual 95% interval for a fixed number of tosses, misses 1/2.
func textbookMisses(steps []estimate.Step) bool {
	lead := 0.0
	for _, step := range steps {
		lead += 2*float64(step.Payoff.Sign()) - 1
	}
	return math.Abs(lead) > 1.96*math.Sqrt(float64(len(steps)))
}

func estimated(t *testing.T, steps []estimate.Step, options estimate.Options) *model.Model {
	t.Helper()
	result, err := estimate.FromSteps(t.Context(), slices.Values(steps), options)
	sample.Must(t, err)
	return result.Model
}

// trial is one way to estimate, with how often it has missed.
type trial struct {
	confidence string
	set        estimate.Set
	stopped    bool // at the moment that looks best
	misses     int  // when told how many states there are
	untold     int  // when not told, in logs that show every state
}

func TestSimulatedMissesAreRare(t *testing.T) {
	const logs, length = 900, 600
	random := rand.New(rand.NewPCG(1, 1))
	var trials []trial
	for _, confidence := range []string{"0.95", "0.5"} {
		for _, set := range []estimate.Set{estimate.Intervals, estimate.L1} {
			trials = append(trials, trial{confidence: confidence, set: set}, trial{confidence: confidence, set: set, stopped: true})
		}
	}
	textbook, blind, sum := 0, 0, 0
	for i := range logs {
		p := []*process{coin(), press(), randomProcess(random)}[i%3]
		steps, best := p.walk(random, length)
		if i%3 == 0 && textbookMisses(steps[:best]) {
			textbook++
		}
		counts := map[bool][]estimate.Step{false: counted(steps), true: counted(steps[:best])}
		if p.missesUntold(t, counts[true]) {
			blind++
		}
		for j := range trials {
			trials[j].run(t, p, counts[trials[j].stopped])
		}
	}
	for _, c := range trials {
		t.Logf("%+v of %d logs", c, logs)
		if sum += c.misses; big.NewRat(int64(logs-max(c.misses, c.untold)), logs).Cmp(sample.Rat(c.confidence)) <= 0 {
			t.Error("that is too many")
		}
	}
	t.Logf("%d stopped logs lack a state, and miss unless told of it", blind)
	t.Logf("the textbook interval misses in %d of %d stopped logs of the coin", textbook, logs/3)
	if textbook <= logs/3/20 || sum == 0 {
		t.Error("the simulation cannot tell a sound set from an unsound one")
	}
}

func (c *trial) run(t *testing.T, p *process, steps []estimate.Step) {
	t.Helper()
	options := estimate.Options{Confidence: sample.Rat(c.confidence), Set: c.set}
	if p.shownBy(steps) && p.missedBy(estimated(t, steps, options)) {
		c.untold++
	}
	if options.MaxStates = len(p.States); p.missedBy(estimated(t, steps, options)) {
		c.misses++
	}
}

// shownBy reports whether every state occurs in the steps.
func (p *process) shownBy(steps []estimate.Step) bool {
	shown := map[string]bool{}
	for _, step := range steps {
		shown[step.State], shown[step.Next] = true, true
	}
	return len(shown) == len(p.States)
}

// missesUntold reports whether a log that lacks a state has a set that misses. It must then have drawn a warning.
func (p *process) missesUntold(t *testing.T, steps []estimate.Step) bool {
	t.Helper()
	result, err := estimate.FromSteps(t.Context(), slices.Values(steps), estimate.Options{})
	sample.Must(t, err)
	missed := !p.shownBy(steps) && p.missedBy(result.Model)
	if missed && !warns(result, "assumes that the log shows every state") {
		t.Error("a broken assumption draws only the warnings", result.Warnings)
	}
	return missed
}

// counted joins equal steps.
func counted(steps []estimate.Step) (joined []estimate.Step) {
	place := map[estimate.Step]int{}
	for _, step := range steps {
		if _, known := place[step]; !known {
			place[step], joined = len(joined), append(joined, step)
		}
		joined[place[step]].Count++
	}
	return joined
}

// promise solves an estimate. It returns the lower bound, and what the policy truly earns.
func (p *process) promise(t *testing.T, m *model.Model) (promised, earned float64) {
	t.Helper()
	result, err := solver.Solve(t.Context(), m, solver.Options{})
	sample.Must(t, err)
	following := p.Spec
	following.States = slices.Clone(p.States)
	for s, state := range following.States {
		chosen := 0
		if at := slices.Index(m.States(), state.Name); at >= 0 {
			chosen = max(0, slices.IndexFunc(state.Actions, func(a model.Action) bool { return a.Name == result.Action(at) }))
		}
		following.States[s].Actions = state.Actions[chosen : chosen+1]
	}
	lower, _ := result.Bounds(m.Initial())
	promised, _ = lower.Float64()
	return promised, trueValue(t, following)
}

func trueValue(t *testing.T, spec model.Spec) float64 {
	t.Helper()
	result, err := solver.Exact(t.Context(), sample.Build(t, spec), solver.Options{})
	sample.Must(t, err)
	value, _ := result.Value(0).Float64()
	return value
}

func TestSimulatedBoundsApproachTheValue(t *testing.T) {
	p := press()
	value, gaps := trueValue(t, p.Spec), [2]float64{math.Inf(1), math.Inf(1)}
	steps, _ := p.walk(rand.New(rand.NewPCG(1, 2)), 1_000_000)
	for n := 100; n <= len(steps); n *= 10 {
		joined := counted(steps[:n])
		for i, set := range []estimate.Set{estimate.Intervals, estimate.L1} {
			promised, earned := p.promise(t, estimated(t, joined, estimate.Options{Set: set, Discount: discount}))
			t.Logf("%d steps, %s: proves %.2f, earns %.2f of %.2f", n, set, promised, earned, value)
			if promised > earned || value-promised >= gaps[i] {
				t.Error("the bound does not hold, or does not improve")
			}
			gaps[i] = value - promised
		}
	}
	if gaps[0] > value/50 {
		t.Errorf("a million steps leave a gap of %v", gaps[0])
	}
}

func TestSimulatedFrequenciesPromiseTooMuch(t *testing.T) {
	const logs, length = 200, 150
	random := rand.New(rand.NewPCG(1, 3))
	var promised, earned, broken [2]float64
	for range logs {
		p := randomProcess(random)
		steps, _ := p.walk(random, length)
		for i, set := range []estimate.Set{estimate.None, estimate.Intervals} {
			m := estimated(t, steps, estimate.Options{Set: set, Discount: discount})
			said, got := p.promise(t, m)
			if promised[i], earned[i] = promised[i]+said/logs, earned[i]+got/logs; said > got {
				broken[i]++
			}
		}
	}
	for i, name := range []string{"empirical frequencies", "intervals"} {
		t.Logf("%s promise %.1f and earn %.1f on average; %v of %d promises are broken", name, promised[i], earned[i], broken[i], logs)
	}
	if promised[0] <= earned[0] || broken[0] <= logs/2 || broken[1] > logs/20 {
		t.Error("empirical frequencies should break most promises, and intervals hardly any")
	}
}

// sparseProcess has two actions in each state, each with three successors and a reward from 0 to 10.
func sparseProcess(random *rand.Rand, size int) *process {
	states := make([]model.State, size)
	for s := range states {
		states[s].Name = strconv.Itoa(s)
		for _, name := range []string{"x", "y"} {
			next, first, reward := random.Perm(size), 10+random.Int64N(61), random.Int64N(11)
			states[s].Actions = append(states[s].Actions, action(name,
				to(strconv.Itoa(next[0]), first, reward), to(strconv.Itoa(next[1]), 90-first, reward), to(strconv.Itoa(next[2]), 10, reward)))
		}
	}
	return newProcess(states...)
}

// binomial draws the successes in n trials: one by one, or for more than 1,000 from the normal approximation.
func binomial(random *rand.Rand, n, p float64) (successes float64) {
	if n > 1000 {
		return math.Round(n*p + random.NormFloat64()*math.Sqrt(n*p*(1-p)))
	}
	for range int(n) {
		if random.Float64() < p {
			successes++
		}
	}
	return successes
}

// try observes every row n times.
func (p *process) try(random *rand.Rand, n int) (counts []estimate.Step) {
	for _, state := range p.States {
		for _, a := range state.Actions {
			left, rest := float64(n), big.NewRat(1, 1)
			for _, t := range a.Next {
				share, _ := new(big.Rat).Quo(t.P, rest).Float64()
				count := binomial(random, left, share)
				counts = append(counts, estimate.Step{State: state.Name, Action: a.Name, Next: t.To, Payoff: t.Payoff, Count: int64(count)})
				left -= count
				rest.Sub(rest, t.P)
			}
		}
	}
	return counts
}

func TestSimulatedNeedOfData(t *testing.T) {
	for _, size := range []int{10, 500} {
		random := rand.New(rand.NewPCG(1, 4))
		p := sparseProcess(random, size)
		for _, p.Discount = range []*big.Rat{discount, big.NewRat(99, 100)} {
			truth, err := solver.Solve(t.Context(), sample.Build(t, p.Spec), solver.Options{})
			sample.Must(t, err)
			var asked, seen []int
			share := func(x *big.Rat) int {
				f, _ := new(big.Rat).Quo(x, truth.Value(0)).Float64()
				return int(math.Floor(100 * f))
			}
			for n := 10; n <= 100_000; n *= 10 {
				result, err := estimate.FromCounts(t.Context(), slices.Values(p.try(random, n)), estimate.Options{Discount: p.Discount})
				sample.Must(t, err)
				asked, seen = append(asked, share(result.Values.Guaranteed)), append(seen, share(result.Values.SeenOnly))
			}
			t.Logf("%d states at discount %s, 10 to 10^5 tries a row: %v%% of the value is guaranteed, and %v%% with --support seen", size, p.Discount.FloatString(2), asked, seen)
			if !slices.IsSorted(asked) || asked[4] < 95 || seen[4] >= 100 {
				t.Error("the guarantee does not approach the value from below")
			}
		}
	}
}
