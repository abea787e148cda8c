package explore

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/parallel"
)

func explored(ctx context.Context, text string, maxStates int) (*Space, error) {
	model, err := syntax.ParseModel(&syntax.Source{Text: text})
	if err != nil {
		return nil, err
	}
	p, err := program.Check(model)
	if err != nil {
		return nil, err
	}
	return Run(ctx, p, Options{MaxStates: maxStates, MaxEdges: 20 * maxStates, Tolerance: exact.Frac(1, 1000)})
}

func mustExplore(tb testing.TB, text string) *Space {
	tb.Helper()
	s, err := explored(tb.Context(), text, 1e7)
	if err != nil {
		tb.Fatal(err, "\n", text)
	}
	return s
}

// row is a distribution over the names of states, with the expected reward of its step.
type row struct {
	to     map[string]*big.Rat
	reward *big.Rat
}

func (r row) add(to string, p *big.Rat) {
	if r.to[to] == nil {
		r.to[to] = new(big.Rat)
	}
	r.to[to].Add(r.to[to], p)
}

func (r row) String() string { return fmt.Sprint(r.to, r.reward) }

func newRow() row { return row{map[string]*big.Rat{}, new(big.Rat)} }

// oracle follows the definition of the language, command by command.
type oracle struct {
	*program.Program
	state *expr.State
}

func (o oracle) pays(items []program.Reward) *big.Rat {
	sum := new(big.Rat)
	for _, item := range items {
		if item.Guard.Holds(o.state) {
			sum.Add(sum, item.Value.Number(o.state).Rat())
		}
	}
	return sum
}

func (o oracle) choices(modules [][]program.Command, chosen []program.Command) (rows []row) {
	if len(modules) == 0 {
		r := newRow()
		o.branches(chosen, o.state.Words, big.NewRat(1, 1), r)
		return []row{r}
	}
	for _, c := range modules[0] {
		if c.Guard.Holds(o.state) {
			rows = append(rows, o.choices(modules[1:], append(slices.Clip(chosen), c))...)
		}
	}
	return rows
}

func (o oracle) branches(commands []program.Command, words []uint64, p *big.Rat, into row) {
	if len(commands) == 0 {
		into.add(o.Scope.States.Name(words), p)
		return
	}
	for _, b := range commands[0].Branches {
		next, q := slices.Clone(words), new(big.Rat).Mul(p, b.P.Number(o.state).Rat())
		for _, a := range b.Assignments {
			o.Scope.States.Fields[a.Variable].Set(next, a.Value.Int(o.state))
		}
		if q.Sign() > 0 {
			o.branches(commands[1:], next, q, into)
		}
	}
}

func (o oracle) rows() (rows []row) {
	for _, action := range o.Actions {
		for _, r := range o.choices(action.Modules, nil) {
			r.reward.Set(o.pays(o.Rewards[0].Actions[action.Label]))
			rows = append(rows, r)
		}
	}
	if len(rows) == 0 {
		rows = []row{newRow()}
		rows[0].add(o.Scope.States.Name(o.state.Words), big.NewRat(1, 1))
	}
	if o.Chain {
		mixed, share := newRow(), big.NewRat(1, int64(len(rows)))
		for _, r := range rows {
			mixed.reward.Add(mixed.reward, r.reward.Mul(r.reward, share))
			for to, p := range r.to {
				mixed.add(to, p.Mul(p, share))
			}
		}
		rows = []row{mixed}
	}
	for _, r := range rows {
		r.reward.Add(r.reward, o.pays(o.Rewards[0].States))
	}
	return rows
}

func rowsOf(s *Space, rewards Rewards, state int) (rows []row) {
	at := func(c exact.Column, i int32) *big.Rat { return c.OrZero(int(i)).Rat() }
	for r := s.Model.FirstRow[state]; r < s.Model.FirstRow[state+1]; r++ {
		found := newRow()
		found.reward.Add(at(rewards.State, int32(state)), at(rewards.Row, r))
		for e := s.Model.FirstEdge[r]; e < s.Model.FirstEdge[r+1]; e++ {
			p := s.Model.Weight.At(int(e)).Rat()
			found.to[s.States.Name(s.States.At(int(s.Model.To[e])))] = p
			found.reward.Add(found.reward, new(big.Rat).Mul(p, at(rewards.Edge, e)))
		}
		rows = append(rows, found)
	}
	return rows
}

// randomModel has three modules. The wide variables spread a state over several words.
func randomModel(r *rand.Rand) string {
	pick := func(forms ...string) string {
		return strings.NewReplacer("V", []string{"x0", "x1", "x2", "g"}[r.IntN(4)], "W", []string{"x0", "x1", "x2"}[r.IntN(3)], "K", fmt.Sprint(r.IntN(4)-1)).Replace(forms[r.IntN(len(forms))])
	}
	guard := func() string {
		return pick("true", "V=K", "V!=K", "V>=K & W<2", "V+W>K", "V=K | W=0", "V!=0 & 1/V>0", "!(V=K)")
	}
	text := pick("dtmc", "mdp") + " global g:[-1..2];\n"
	for m := range 3 {
		text += fmt.Sprintf("module m%d x%[1]d:[-1..2]; wide%[1]d:%s;\n", m, pick("bool", "int"))
		for _, label := range []string{"a", "b", "", pick("", "a"), pick("", "b")} {
			update := func() string {
				u := fmt.Sprintf("(x%d'=%s)", m, pick("K", "V", "mod(V+W,3)"))
				if label == "" && r.IntN(2) == 0 {
					u += pick(" & (g'=W)")
				}
				return u
			}
			p := pick("1", "0.5", "1/3", "(V+1)/3")
			text += fmt.Sprintf("[%s] %s -> %s:%s + 1-%[3]s:%[5]s;\n", label, guard(), p, update(), update())
		}
		text += "endmodule\n"
	}
	return text + fmt.Sprintf("rewards %s:x0; [a] %s:0.5; [a] true:x1/2; [] %s:3; endrewards", guard(), guard(), guard())
}

func compareWithOracle(t *testing.T, text string) *Space {
	t.Helper()
	s := mustExplore(t, text)
	rewards, err := s.Rewards(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	names := map[string]bool{}
	for state := range s.States.Len() {
		name := s.States.Name(s.States.At(state))
		want := oracle{s.plan.Program, &expr.State{Words: s.States.At(state)}}.rows()
		if got := rowsOf(s, rewards, state); fmt.Sprint(got) != fmt.Sprint(want) || names[name] {
			t.Fatalf("%s has %v, want %v in\n%s", name, got, want, text)
		}
		names[name] = true
	}
	return s
}

func TestRandomModelsFollowTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		compareWithOracle(t, randomModel(r))
	}
}

func TestACommandForEachState(t *testing.T) {
	text := "mdp module m s:[0..2000]; [] mod(s,7)=0 -> 1:(s'=0);"
	for s := range 400 {
		text += fmt.Sprintf("[a] %d=s & s=%[1]d -> 0.5:(s'=s+1) + 0.5:true;", s)
	}
	s := compareWithOracle(t, text+"[a] s=3|s=5 -> 1:true; endmodule rewards [a] true:s; endrewards")
	if s.plan.guards.pinned == nil || s.States.Len() != 401 || !slices.Equal(s.Deadlocks, []int32{400}) || !slices.Contains(s.Model.Actions, "a#2") {
		t.Errorf("got %d states, deadlocks %v and actions %v", s.States.Len(), s.Deadlocks, s.Model.Actions)
	}
}

func lattice(n int) string {
	return fmt.Sprintf(`mdp module a x:[0..%d]; [] x<%[1]d -> 1/(x+2):(x'=x+1) + 1-1/(x+2):(x'=0); [t] true -> 0.5:true + 0.5:(x'=max(0,x-1)); endmodule
		module b = a [x=y] endmodule module c = a [x=z] endmodule`, n)
}

func TestTheCoresChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	a := mustExplore(t, lattice(24))
	runtime.GOMAXPROCS(5)
	b := mustExplore(t, lattice(24))
	differ := func(e int32) bool { return !a.Model.Weight.At(int(e)).Equal(b.Model.Weight.At(int(e))) }
	if a.States.Len() != 25*25*25 || !slices.Equal(a.States.Words, b.States.Words) || !slices.Equal(a.Model.To, b.Model.To) || !slices.Equal(a.Model.ActionOf, b.Model.ActionOf) || slices.ContainsFunc(parallel.Ascending(a.Model.Len()), differ) {
		t.Errorf("%d and %d states differ", a.States.Len(), b.States.Len())
	}
}

func TestInitialStatesAmongVeryManyValuations(t *testing.T) {
	text, sum := "dtmc module m big:int;", "0"
	for i := range 40 {
		text, sum = text+fmt.Sprintf("q%d:[0..9];", i), sum+fmt.Sprintf("+q%d", i)
	}
	s := mustExplore(t, text+"endmodule init ("+sum+"=1 & big=-5) | ("+sum+"=0 & big>=7 & big<9) endinit")
	if s.Initial != 42 || s.States.Value(41, 0) != 8 {
		t.Errorf("got %d initial states", s.Initial)
	}
}

func TestIntervalsMultiplyAndAdd(t *testing.T) {
	s := mustExplore(t, `module a x:[0..1]; [t] x=0 -> [0,0.9]:(x'=1) + [0.1,0.8]:(x'=1); endmodule
		module b y:[0..1]; [t] y=0 -> [0.2,0.5]:(y'=1) + [0.5,0.8]:true + [0,0]:(y'=2); endmodule`)
	got := map[string]string{}
	for e := range s.Model.FirstEdge[1] {
		got[s.States.Name(s.States.At(int(s.Model.To[e])))] = s.Model.Weight.At(int(e)).String() + ".." + s.Model.Upper.At(int(e)).String()
	}
	if want := map[string]string{"(x=1,y=1)": "1/50..17/20", "(x=1,y=0)": "1/20..1"}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIntervalsThatAddUpToAPointKeepTheirUpperEnds(t *testing.T) {
	m := mustExplore(t, "module m x:[0..1]; [] true -> [0.5,0.9]:(x'=1) + [0.5,0.9]:(x'=1); endmodule").Model
	if m.Upper.Len() != m.Len() || m.Uncertain() {
		t.Errorf("%d of %d edges have an upper end", m.Upper.Len(), m.Len())
	}
}

func TestANearMissIsDividedByItsSum(t *testing.T) {
	s := mustExplore(t, "dtmc module m s:[0..2]; [] s<2 -> 0.3333:(s'=0) + 0.6666:(s'=s+1); endmodule")
	if s.Rescaled.Rows != 2 || s.Rescaled.Gap.String() != "1/10000" || s.Model.Weight.At(0).String() != "1/3" {
		t.Errorf("got %d rows, gap %v, probability %v", s.Rescaled.Rows, s.Rescaled.Gap, s.Model.Weight.At(0))
	}
}

func TestFaults(t *testing.T) {
	for command, want := range map[string]string{
		"true -> (s'=s+1)":                   "in state (s=2): s becomes 3, outside its range [0..2]",
		"true -> (s'=7)":                     "in state (s=0): s becomes 7",
		"1/(s-1)<5 -> (s'=1)":                `in state (s=1): "1/(s-1)" divides by 0`,
		"true -> 0.5:(s'=1) + 0.4:true":      "sum to 0.9",
		"true -> 1+s:(s'=1) + -s:true":       "in state (s=1): the probability -1 is negative",
		"true -> [0.6,0.5]:true + 0.5:true":  "not an interval",
		"true -> [0.6,0.7]:true + 0.5:true":  "lower ends sum to 1.1",
		"true -> [0.1,0.2]:true + 0.5:true":  "upper ends sum to 0.7",
		"true -> 0:(s'=9) + 1:(s'=mod(1,s))": "modulo 0",
	} {
		_, err := explored(t.Context(), "module m s:[0..2]; [] "+command+"; endmodule", 100)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", command, err, want)
		}
	}
}

func TestLimitsAndCancelling(t *testing.T) {
	coins := "module m0 x0:bool; [t] true -> 0.5:(x0'=true) + 0.5:true; endmodule"
	for i := 1; i < 80; i++ {
		coins += fmt.Sprintf(" module m%d = m0 [x0=x%[1]d] endmodule", i)
	}
	for _, text := range []string{lattice(30), coins, "module m i:int; endmodule init true endinit"} {
		if _, err := explored(t.Context(), text, 1000); !errors.Is(err, fault.ErrLimit) {
			t.Errorf("got %v, want a limit", err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := explored(ctx, lattice(1000), 1e7); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzModel(f *testing.F) {
	f.Add(lattice(3))
	f.Add(randomModel(rand.New(rand.NewPCG(1, 1))))
	f.Add(`probabilistic const p=1; formula f=x=0?pow(2,p):log(8,2); label "l"=f>1; module m x:[0..1]; [] true -> [0.1,1]:(x'=1-x); endmodule init x<2 endinit`)
	f.Add(`const k=1; "a": filter(max, R{"r"}min=? [ F<=k "l" {x=1}{max} ], "init"); P>=1 [ (a U b) & X c ]`)
	f.Fuzz(func(t *testing.T, text string) {
		_, parseErr := syntax.ParseProperties(&syntax.Source{Text: text})
		ctx, cancel := context.WithTimeout(t.Context(), 1e9)
		defer cancel()
		s, err := explored(ctx, text, 300)
		for i := 0; err == nil && i < len(s.plan.Rewards); i++ {
			_, err = s.Rewards(ctx, i)
		}
		for _, err := range []error{parseErr, err} {
			if _, isFault := errors.AsType[*fault.Error](err); err != nil && !isFault && ctx.Err() == nil {
				t.Errorf("%v is no fault", err)
			}
		}
	})
}

func BenchmarkLattice(b *testing.B) {
	for b.Loop() {
		mustExplore(b, lattice(99))
	}
}
