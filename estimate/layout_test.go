package estimate_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"example.org/rmdp/estimate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
)

type columns = map[string]string

var (
	states    = estimate.Options{Layout: estimate.States}
	sequences = estimate.Options{Layout: estimate.Sequences}
	matrix    = estimate.Options{Layout: estimate.Matrix}
)

func with(options estimate.Options, given columns) estimate.Options {
	options.Columns = given
	return options
}

// wantSteps checks that a log gives the model of a plain list of steps, from a file and from a pipe.
func wantSteps(t *testing.T, log string, options estimate.Options, steps string) *estimate.Result {
	t.Helper()
	want := read(t, steps, estimate.Options{}).Model
	result := read(t, log, options)
	piped, err := estimate.Read(t.Context(), io.MultiReader(strings.NewReader(log)), "log.csv", options)
	sample.Must(t, err)
	if canonical(t, result.Model) != canonical(t, want) || result.Model.Initial() != want.Initial() || yaml(t, piped.Model) != yaml(t, result.Model) || !slices.Equal(piped.Warnings, result.Warnings) {
		t.Errorf("%.300q gives\n%s%q\nand from a pipe\n%s%q\nwant\n%s", log, yaml(t, result.Model), result.Warnings, yaml(t, piped.Model), piped.Warnings, yaml(t, want))
	}
	return result
}

// resaved returns a file as other programs save it.
func resaved(log string) []string {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(log, ",", "\t"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	return []string{
		log, string(wide), "\ufeff" + strings.ReplaceAll(log, "\n", "\r\n\r\n"), strings.ReplaceAll(log, "é", "\xe9"),
		"Cohort 7\n\n" + strings.ReplaceAll(log, ",", ";"), "sep=|\n" + strings.ReplaceAll(strings.TrimSpace(log), ",", " | "),
	}
}

func TestEveryLayoutGivesTheModelOfItsSteps(t *testing.T) {
	random, names := rand.New(rand.NewPCG(2, 2)), []string{"good", "passé", "poor", ""}
	steps, wide, paths, counts := "s,sp\n", "id,t1,t2,t3,t4,t5\n", "path,count\n", map[[2]string]int{}
	var panel []string
	for id := range 100 {
		run := slices.Repeat(names[:3], 2)[:3+id%3]
		for i := range run {
			if id > 0 {
				run[i] = names[random.IntN(4)]
			}
			panel = append(panel, fmt.Sprintf("p%d,%d,%s\n", id, 9+i, run[i]))
			if i > 0 && run[i-1] != "" && run[i] != "" {
				steps += run[i-1] + "," + run[i] + "\n"
				counts[[2]string{run[i-1], run[i]}]++
			}
		}
		wide += fmt.Sprintf("%d,%s\n", id, strings.Join(run, ","))
		paths += strings.Join(run, " > ") + ",1\n"
	}
	table := `"",good,passé,poor` + "\n"
	for _, from := range names[:3] {
		table += fmt.Sprintf("%s,%d,%d,%d\n", from, counts[[2]string{from, "good"}], counts[[2]string{from, "passé"}], counts[[2]string{from, "poor"}])
	}
	byTime := slices.SortedStableFunc(slices.Values(panel), func(a, b string) int {
		a, b = strings.Split(a, ",")[1], strings.Split(b, ",")[1]
		return strings.Compare(fmt.Sprintf("%2s", a), fmt.Sprintf("%2s", b))
	})
	mixed := slices.Clone(panel)
	random.Shuffle(len(mixed)-1, func(i, j int) { mixed[i+1], mixed[j+1] = mixed[j+1], mixed[i+1] })
	for log, options := range map[string]estimate.Options{
		"Var1,Var2" + steps[4:]:                           {Columns: columns{"state": "var1", "next_state": "Var2"}},
		"From,To" + steps[4:]:                             {},
		"id,time,state\n" + strings.Join(panel, ""):       states,
		"episode,visit,s\n" + strings.Join(byTime, ""):    states,
		"patient,month,grade\n" + strings.Join(mixed, ""): with(states, columns{"episode": "patient", "time": "month", "state": "grade"}),
		wide: sequences, paths: sequences, table: matrix,
	} {
		for _, saved := range resaved(log) {
			wantSteps(t, saved, options, steps)
		}
	}
}

func TestLayouts(t *testing.T) {
	const chain = "s,sp\na,b\nb,a\n"
	for _, c := range []struct {
		log     string
		options estimate.Options
		steps   string
		warning string
	}{
		// Gaps.
		{"s,sp\n0,1.0\n1,nan\n1,0.0\n0,\nNA,NA\n", estimate.Options{}, "s,sp\n0,1\n1,0\n", "has 4 missing states"},
		{"s,sp\n0.5,1.5\n1.5,NaN\n1.5,0.5\n0.5,0.5\n0.5,0.5\n", estimate.Options{}, "s,sp\n0.5,1.5\n1.5,0.5\n0.5,0.5\n0.5,0.5\n", "1 missing state;"},
		{"s,a,sp,r\n1,go,2,1\n2,,NA,NA\n2,fly,NA,-50\n3,go,,\n", estimate.Options{}, "s,a,sp,r\n1,go,2,1\n", "leaves out 3 steps"},
		{"s,sp\na,NA\nNA,a\n", estimate.Options{}, "s,sp\na,NA\nNA,a\n", "give it to --missing"},
		{"s,sp\nNA,b\na,b\nb,a\nb,?\n", estimate.Options{Missing: []string{"NA", "?"}}, chain, "2 missing states"},
		{"s,sp\n1,-99.0\n1,2\n", estimate.Options{Missing: []string{"-99", "x"}}, "s,sp\n1,2\n", `no effect for "x"`},
		{"s,a,sp\nx,1,x\nx,nan,x\nx,1.0,x\n", estimate.Options{}, "s,a,sp\nx,1,x\nx,1,x\n", "a missing action leaves out 1 step"},
		{"state\n1\n2\n\"\"\n3\n1\nNA\n2\n", states, "s,sp\n1,2\n3,1\n", "2 missing states"},
		{"id,state\n9,a\n10,x\n9,b\n9,a\n", states, chain, ""},
		{"id,state\nNA,a\nNA,b\nNA,a\n", states, chain, "read as one episode"},
		{"state\na\nb\n\na\n", states, chain, "a step leads across it"},

		// Ends and time limits.
		{"s,sp,r,done\na,end,1,0\nend,,2,1\n", estimate.Options{}, "s,sp,r,done\na,end,1,0\nend,end_,2,1\n", ""},
		{"s,sp,done\n1,2,0\n2,NA,1\n", estimate.Options{}, "s,sp,done\n1,2,0\n2,end,1\n", ""},
		{"s,sp,dones,timeouts\na,b,1,1\nb,a,0,1\n", estimate.Options{}, chain, ""},
		{"s,sp,done\na,b,0\nb,a,1\n", estimate.Options{Columns: columns{"truncated": "done"}}, chain, ""},
		{"state,a,r,terminals,timeouts\nx,go,1,0,0\ny,go,2,1,0\nx,go,1,0,0\ny,go,7,0,1\nx,go,1,0,0\n", states,
			"s,a,r,sp,done\nx,go,1,y,0\ny,go,2,end,1\nx,go,1,y,0\n", "runs end more often in the model"},
		{"id,state,cost,done\n1,x,3,1\n1,y,,\n2,x,3,0\n2,z,NA,1\n", states, "s,cost,sp,done\nx,3,y,1\nx,3,z,1\n", ""},

		// States in several columns.
		{"w,Is ok,w2,ok2\n0,TRUE,1.0,False\n1,false,NA,true\n", estimate.Options{Columns: columns{"state": "w+Is ok", "next_state": "w2+ok2"}},
			"s,sp\n\"(w=0,Is_ok=true)\",\"(w=1,Is_ok=false)\"\n", "1 missing state"},
		{"site,x,x2\n\"a,b\",1,2\n", estimate.Options{Columns: columns{"state": "site+x", "next_state": "site+x2"}},
			"s;sp\n(site=\"a,b\",x=1);(site=\"a,b\",x=2)\n", ""},
		{"x,y\n0,1\n1,1\n", with(states, columns{"state": "y+x"}), "s;sp\n(y=1,x=0);(y=1,x=1)\n", ""},
		{"a+b,c\na,b\nb,a\n", estimate.Options{Columns: columns{"state": "a+b", "next_state": "c"}}, chain, ""},

		// A line that names columns is not the header.
		{"x,y,z\ns,a,r\n", estimate.Options{Columns: columns{"state": "x", "next_state": "y"}}, "s,sp\ns,a\n", `ignored: "z"`},
		{"\"id\" \"state\"\n\"1\" 7 \"a\"\n\"2\" 7 \"b\"\n\"3\" 7 \"a\"\n", states, chain, ""},

		// Sequences.
		{"journey\na -> b → a\nb\n", sequences, chain, ""},
		{",0,1,2\n0,1,0,1\n1,0,1,\n", sequences, "s,sp\n1,0\n0,1\n0,1\n", ""},
		{"id,t1,t2\n1,<50,>50\n", sequences, "s,sp\n<50,>50\n", ""},
		{"state,action,done,freq\na>b>c,pill,1,2\nb>a,pill,0,0\n", sequences, "s,a,sp,done,count\na,pill,b,0,2\nb,pill,c,1,2\n", ""},
		{"who,t1\nx,a\ny,a\nz,a\n", sequences, "s,sp\nx,a\ny,a\nz,a\n", "give --column episode=who"},

		// Matrices.
		{"from\\to,a,b,Total\na,,1,1\nb,1,0,1\nTotal,1,1,2\n", matrix, chain, ""},
		{"\"a\" \"b\"\n\"a\" 0 1\n\"b\" 1 0\n", matrix, chain, ""},
		{",1.0,2.0,NaN\n2,3,0,1\n", matrix, "s,sp,count\n2,1,3\n", "1 missing state"},
		{"state,action,cost,a,b\na,go,2,1,3\nb,go,,0,0\n", matrix, "s,a,cost,sp,count\na,go,2,a,1\na,go,2,b,3\n", ""},
		{",A,B\na,NA,1\nb,1,0\n", matrix, chain, "NA is read as 0"},
		{",a,A\na,0,1\n", matrix, "s,sp\na,A\n", ""},
		{",X1,X2\n1,0,1\n2,1,0\n", matrix, "s,sp\n1,2\n2,1\n", ""},
		{",cost,done\ncost,0,1\ndone,1,0\n", matrix, "s,sp\ncost,done\ndone,cost\n", ""},
		{",a,b\na,90,10\nb,25,75\n", matrix, "s,sp,count\na,a,90\na,b,10\nb,a,25\nb,b,75\n", "if these are percentages"},
	} {
		if result := wantSteps(t, c.log, c.options, c.steps); !warns(result, c.warning) || warns(result, "time limit") {
			t.Errorf("%q warns %q, want %q", c.log, result.Warnings, c.warning)
		}
	}
}

func TestTimes(t *testing.T) {
	for times, uneven := range map[string]bool{
		"9 10 11": false, "0.1 0.2 0.30000000000000004": false, "-1 0 5": true, "0 100 201": true, "week_9 week_10 week_11": false, "2019Q4 2020Q1 2020Q2": false,
		"2023-12-31 2024-01-31 2024-02-29": false, "2024-01-01 2024-01-02 2024-01-04": true, "2023-12 2024-01 2024-02": false,
		"31/12/2023 1/1/2024 2/1/2024": false, "12/31/2023 1/1/2024 1/2/2024": false, "31.12.2023 1.1.2024 2.1.2024": false, "9/2023 10/2023 11/2023": false,
		"2024-01-01T12:00:00+03:00 2024-01-01T10:00:00Z 2024-01-01T11:00:00.0Z": false, "1700000000000000001 1700000000000000002 1700000000000000003": false,
	} {
		at := strings.Fields(times)
		result := wantSteps(t, "time,state\n"+at[1]+",b\n"+at[2]+",c\n"+at[0]+",a\n", states, "s,sp\na,b\nb,c\n")
		if warns(result, "uneven") != uneven {
			t.Error(times, result.Warnings)
		}
	}
}

func TestARefusalSaysWhatWouldReadTheFile(t *testing.T) {
	for log, want := range map[string]string{
		"src,dst,n\na,a,5\n":                  `the header has "src", "dst", "n"; if a line holds a step, add --column state=src --column next_state=dst --column count=n`,
		"x,y\na,b\nb,a\n":                     "add --column state=x --column next_state=y",
		"w,k,next w,next k\n0,1,1,1\n":        `add --column state=w+k --column next_state="next w+next k"`,
		"id,time,state\n1,1,1\n1,2,2\n":       "add --layout states",
		"Firm,Date,Rating\nx,2024-01-01,AA\n": "add --layout states --column state=Rating --column episode=Firm --column time=Date",
		"obs,actions,rewards\n0,1,1\n1,0,0\n": "add --layout states --column state=obs --column action=actions --column reward=rewards",
		"id,t1,t2,t3\n1,a,b,a\n2,b,a,b\n":     "add --layout sequences",
		"route,n\na > b,3\n":                  "add --layout sequences --column state=route --column count=n",
		",1,2\n1,5,3\n2,0,4\n":                "add --layout matrix",
	} {
		if _, err := estimate.Read(t.Context(), strings.NewReader(log), "log.csv", estimate.Options{}); err == nil || !strings.HasSuffix(err.Error(), fault.Reword(want)) {
			t.Errorf("%q gives %v, want %q", log, err, want)
		}
	}
}

func TestRefusalsOfLayouts(t *testing.T) {
	for _, c := range []struct {
		log     string
		options estimate.Options
		want    string
	}{
		{"s,sp\na,b\n", estimate.Options{Layout: "state"}, `did you mean "states"`},
		{"s,sp\na,b\n", estimate.Options{Columns: columns{"stat": "s"}}, `unknown role "stat"`},
		{"s,sp\na,b\n", estimate.Options{Columns: columns{"state": "x"}}, `no column "x"; the header has "s", "sp"`},
		{"s,sp\na,b\n", estimate.Options{Columns: columns{"state": "s", "next_state": "s"}}, "two roles"},
		{"x,y,sp\na,b,c\n", estimate.Options{Columns: columns{"state": "x+y"}}, "different numbers of columns"},
		{"state,from,to\nOhio,a,b\n", estimate.Options{}, `in "state" or in "from"`},
		{"id,state\n1,a\n2,b\n", states, "no run has a second state"},
		{"s,sp\na,b\n", with(states, columns{"next_state": "sp"}), "no column for the role"},
		{"time,state\n1,a\n2,b\n1,c\n", states, ":4: the line has the same time and episode as line 2"},
		{"time,state\n1/2/2024,a\n2/2/2024,b\n", states, "day or the month first"},
		{"time,state\n1,a\n2024-01-01,b\n", states, `:3: the time "2024-01-01" cannot be read`},
		{"id,state\n1,a\n,b\n", states, ":3: the id cell is empty"},
		{"state,reward\na,\nb,1\n", states, ":2: the reward is missing"},
		{"x,y\n0.4137,1\n0.2871,1\n0.9313,1\n", with(states, columns{"state": "x+y"}), "continuous measurements"},
		{"a,b,a\nb,a\n", sequences, "looks like a run"},
		{"a > b\nb > a\n", sequences, "looks like a run"},
		{"path,value\na > b,3\n", sequences, "give --column state=path"},
		{"path\nAA->A\n", sequences, "the dash may belong"},
		{"t1,t2,reward\na,b,1\n", sequences, "what each of its steps paid"},
		{",a,b\na,0.5,0.5\n", matrix, "probabilities do not say"},
		{",a,a\na,1,1\n", matrix, "stands twice"},
		{",a,Total\na,1,2\n", matrix, "not the sums"},
		{",a,b\na,1,2\nSum,1,1\n", matrix, ":3: the counts of"},
	} {
		if _, err := estimate.Read(t.Context(), strings.NewReader(c.log), "log.csv", c.options); err == nil || !strings.Contains(err.Error(), fault.Reword(c.want)) {
			t.Errorf("%q gives %v, want %q", c.log, err, c.want)
		}
	}
}

// BenchmarkPanel reads a million lines of 100,000 episodes, in order and backwards.
func BenchmarkPanel(b *testing.B) {
	random, lines := rand.New(rand.NewPCG(1, 1)), make([]string, 1_000_000)
	for i := range lines {
		lines[i] = fmt.Sprintf("%d,%s,%d\n", i/10, time.Unix(int64(i%10)*86400, 0).UTC().Format(time.DateOnly), random.IntN(30))
	}
	for _, order := range []string{"sorted", "reversed"} {
		log := "id,time,state\n" + strings.Join(lines, "")
		b.Run(order, func(b *testing.B) {
			for b.Loop() {
				read(b, log, states)
			}
		})
		slices.Reverse(lines)
	}
}
