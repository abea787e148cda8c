package estimate_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func TestLogsAsPeopleSaveThem(t *testing.T) {
	options := estimate.Options{Discount: half}
	want := yaml(t, read(t, "state,action,next_state,reward\n2,café,10,-0.5\n10,go,2,3\n2,café,10,-0.5\n", options).Model)
	for _, log := range []string{
		"\ufeffidstatefrom,idaction,idstateto,reward\r\n2,café,10,−0.5\r\n\r\n10,go,2,3\r\n2,cafe\u0301,10,-1/2",
		"Week 7\nsep=;\nS;A;R;SP\n2;caf\xe9;-0,5;10\n10;go;3;2\n2;caf\xe9;-0,5;10\n",
		",s,a,sp,r,weight\n0,2.0,café,1e1,-.5,2.0\n1,10,go,2,3,1\n2,10,fly,77,-9,0\n",
		"\"Next State\"\t\"State\"\tAction\tReward\tdone\n\"10\"\t 2 \t\"café\"\t-0.5\tFALSE\n2\t10\tgo\t3\t\n10\t2\tcafé\t-0.5\tFalse\n",
		"s,a,sp,r\n2,café,10,-0.5\ns,a,sp,r\n10,go,2,3\n\ufeffs,a,sp,r\n2,café,10,-0.5\n",
		"# s a sp r count\n2  café 10 -0.5 2\n# a b c d\n10 go   2    3 1\n",
	} {
		if result := read(t, log, options); yaml(t, result.Model) != want || warns(result, "ignored") {
			t.Errorf("%q gives\n%s%q\nwant\n%s", log, yaml(t, result.Model), result.Warnings, want)
		}
	}
	const extra = "step,s,a,sp,r,weight\n1,2,café,10,-0.5,0.3\n2,10,go,2,3,0.1\n3,2,café,10,-0.5,7\n"
	options.Ignore = []string{"Weight"}
	if result := read(t, extra, options); yaml(t, result.Model) != want || !warns(result, `ignored: "step";`) {
		t.Error(yaml(t, result.Model), result.Warnings)
	}
}

// messyLog writes random steps in many spellings, with a remark that may run over several lines.
func messyLog(random *rand.Rand, lines int, remarks []string) (string, []estimate.Step) {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	spell := func(cell string) string {
		if strings.Contains(cell, ",") {
			return `"` + cell + `"`
		}
		return fmt.Sprintf(pick("%s", "%s", "%s", " %s", `"%s"`), cell)
	}
	var log strings.Builder
	log.WriteString("remark,s,a,r,sp,count,done\n")
	steps := make([]estimate.Step, lines)
	for i := range steps {
		payoff := pick("1", "1", "1.0", "-2/3", strconv.FormatFloat(random.NormFloat64(), 'g', -1, 64))
		count := pick("1", "1", "1000", "2.0")
		s := &steps[i]
		*s = estimate.Step{
			State: pick("a", "b", "(1, 2)", "s"+strconv.Itoa(random.IntN(1+i/100))), Action: pick("x", "y"), Next: pick("a", "b", "(1, 2)"),
			Payoff: sample.Rat(payoff), Count: sample.Rat(count).Num().Int64(), Done: random.IntN(9) == 0,
		}
		fmt.Fprintf(&log, "%s,%s,%s,%s,%s,%s,%t\n%s", pick(remarks...), spell(s.State), spell(s.Action), spell(payoff), spell(s.Next), spell(count), s.Done,
			pick("", "", "", "", "\n", "# a remark\n"))
	}
	return log.String(), steps
}

func canonical(t *testing.T, m *model.Model) string {
	t.Helper()
	var out strings.Builder
	sample.Must(t, format.WriteCanonical(t.Context(), &out, m))
	return out.String()
}

// The threads' shortcut must count what the steps themselves give.
func TestLongLogsAgreeWithTheirSteps(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for i, remarks := range [][]string{{"", "fine"}, {"", `"a, b"`}, {"", `5" pipe`, "\"one\n,a,x,1,a,1,false\ntwo\""}} {
		log, steps := messyLog(rand.New(rand.NewPCG(1, uint64(i))), 20_000, remarks)
		want, err := estimate.FromSteps(t.Context(), slices.Values(steps), estimate.Options{Discount: half})
		sample.Must(t, err)
		for _, threads := range []int{1, 3} {
			runtime.GOMAXPROCS(threads)
			if got := read(t, log, estimate.Options{Discount: half}).Model; canonical(t, got) != canonical(t, want.Model) || !slices.Equal(got.States(), want.Model.States()) {
				t.Errorf("with the remarks %q and %d threads the models differ", remarks, threads)
			}
			_, err := estimate.Read(t.Context(), strings.NewReader(log+",a,x,1,a,-1,false\n,a,x,?,a,1,false\n"), "log.csv", estimate.Options{})
			if place := fmt.Sprintf("log.csv:%d: the count", 1+strings.Count(log, "\n")); err == nil || !strings.HasPrefix(err.Error(), place) {
				t.Errorf("got %v, want %s", err, place)
			}
		}
	}
}

// A step that is missing differs from them only in a cell that is not read.
func TestBlankLinesAndRemarksAreNoMissingSteps(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, start := range []string{"", " ", "# a remark", "```"} {
		log := "state,next_state,id\n" + start + ",,7\n" + strings.Repeat("a,b,8\n"+start+",,\n", 100_000)
		if result := read(t, log, estimate.Options{}); !warns(result, "leaves out 1 step,") {
			t.Errorf("%q: %q", start, result.Warnings)
		}
	}
}

func TestWarningsAboutColumns(t *testing.T) {
	for log, want := range map[string]string{
		"s,move,sp,r,counts\na,go,b,1,5\n": `"move", "counts"; perhaps give --column action=move --column count=counts`,
		"from,to,n\na,a,5\n":               `"n"; perhaps give --column count=n`,
		"s,sp,weight\na,b,80\nb,a,75\n":    `"weight" is taken for a count, which makes 155 steps`,
		"s,sp\na,b\ns,sp\n":                "line 3 repeats the header, but is read as a step",
	} {
		if result := read(t, log, estimate.Options{}); !warns(result, want) {
			t.Errorf("%q gives %q, want %q", log, result.Warnings, want)
		}
	}
}

func TestTheWorstPayoffIsExact(t *testing.T) {
	for _, costs := range [][]string{
		{"1", "3.00000000000000001", "2", "3.00000000000000002", "3"},
		{"-1", "1e-500", "2e-500", "0"},
		{"0", "1e500", "2e500", "1e400"},
	} {
		m := read(t, "s,sp,cost\na,b,"+strings.Join(costs, "\na,b,")+"\n", estimate.Options{}).Model
		if row, _ := edges(m, "unseen", ""); row["unseen"].Payoff.Rat().Cmp(sample.Rat(costs[len(costs)-2])) != 0 {
			t.Error(costs, "give", row["unseen"].Payoff)
		}
	}
}

func TestASortedLogAgreesWithItsCounts(t *testing.T) {
	long, short := "s,sp,r,count\n", "s,sp,r,count\n"
	for i := range 200 {
		line := fmt.Sprintf("%d,%d,%d,", i/6, i/2%3, i)
		long, short = long+strings.Repeat(line+"1\n", i)+strings.Repeat(line+"12\n", 3), short+line+strconv.Itoa(i+36)+"\n"
	}
	if got, want := yaml(t, read(t, long, estimate.Options{}).Model), yaml(t, read(t, short, estimate.Options{}).Model); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTerminalTakesANameOrAList(t *testing.T) {
	const log = "s,sp,r\nx,\"(0, 1)\",-1\nx,won,-1\nx,lost,-1\n"
	result := read(t, log, estimate.Options{Discount: half, Terminal: []string{"(0, 1)", "won, lost"}})
	for _, state := range []string{"(0, 1)", "won", "lost"} {
		wantValue(t, result.Model, state, "0")
	}
}

// Plain small numbers, other spellings of them, and long ones are looked up in different ways. There are enough states to sort in parts.
func TestManyNumberedStates(t *testing.T) {
	const states = 3000
	log := []byte("s,sp,r\n")
	for _, format := range []string{"%d,%d,%d\n", "0%d,%d.0,%d\n"} {
		for s := states - 1; s >= 0; s-- {
			log = fmt.Appendf(log, format, 500*s, 500*((s+1)%states), s)
			log = fmt.Appendf(log, format, 500*s, 500*s, s)
		}
	}
	m := read(t, string(log), estimate.Options{Set: estimate.L1, SeenOnly: true}).Model
	for s := range states {
		name, next := strconv.Itoa(500*s), strconv.Itoa(500*((s+1)%states))
		row, _ := edges(m, name, "")
		if m.States()[s] != name || len(row) != 2 || row[name].P.Float64() != 0.5 || row[next].Payoff.Float64() != float64(s) {
			t.Fatal(name, row)
		}
	}
}

func TestNamesThatLookAlike(t *testing.T) {
	for _, other := range []string{"OK", "ok.", "ｏｋ"} {
		result := read(t, "s,sp,r\nok,ok,1\n"+other+",ok,1\n", estimate.Options{})
		if wantStates(t, result.Model, "ok", other, "unseen"); !warns(result, "look alike") {
			t.Error(result.Warnings)
		}
	}
}

func TestRecurringDecimalsAreStates(t *testing.T) {
	log := "s,sp,r\n" + strings.Repeat("0.5,1.5,1\n1.5,2.5,1\n2.5,3.5,1\n3.5,4.5,1\n4.5,0.5,1\n", 3)
	wantStates(t, read(t, log, estimate.Options{}).Model, "0.5", "1.5", "2.5", "3.5", "4.5", "unseen")
}

// Whatever is accepted must be a model that reads back.
func FuzzRead(f *testing.F) {
	f.Add("s,a,sp,r,count,done\na,go,b,1,2,0\nb,go,a,-0.5,1,1\n\"a\",go,unseen,1/3,1,0\n", uint8(0))
	f.Add("state;next_state;cost\n1;2;0,5\n2.0;1;3\nNA;;\n", uint8(4))
	f.Add("id,time,state,r,done,truncated\n1,2,a,1,0,0\n1,1,b,1,0,1\n2,1,a,,1,0\n", uint8(1))
	f.Add("id,t1,t2,count\n1,a,b,2\n2,b,,1\n", uint8(2))
	f.Add("path\na > b > a\n", uint8(6))
	f.Add(",a,b,Sum\na,1,2,3\nb,0,1,1\n", uint8(11))
	f.Fuzz(func(t *testing.T, log string, choice uint8) {
		options := estimate.Options{
			Discount:      half,
			Layout:        []estimate.Layout{estimate.Steps, estimate.States, estimate.Sequences, estimate.Matrix}[choice%4],
			Set:           []estimate.Set{estimate.Intervals, estimate.L1, estimate.None}[choice/4%3],
			NeverLeftEnds: choice >= 128,
		}
		result, err := estimate.Read(t.Context(), strings.NewReader(log), "log.csv", options)
		if err != nil {
			return
		}
		var out strings.Builder
		if format.WriteYAML(t.Context(), &out, result.Model) != nil {
			return // a mean can pass the limit on digits
		}
		back, _, err := format.Read(t.Context(), strings.NewReader(out.String()), "model.yaml", model.Flags{})
		sample.Must(t, err)
		wantStates(t, back, result.Model.States()...)
	})
}

func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	var log strings.Builder
	log.WriteString("state,action,next_state,reward\n")
	for range 1_000_000 {
		s, a := random.IntN(1000), random.IntN(4)
		fmt.Fprintf(&log, "%d,%d,%d,%d\n", s, a, (7*s+a+random.IntN(3))%1000, (s+a)%10)
	}
	b.SetBytes(int64(log.Len()))
	for b.Loop() {
		read(b, log.String(), estimate.Options{Discount: half})
	}
}
