package program

import (
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
)

func checked(text, constants string) (*Program, error) {
	model, err := syntax.ParseModel(&syntax.Source{Text: text})
	if err != nil {
		return nil, err
	}
	if err := expr.Bind(constants, model.Constants, func(string) bool { return false }); err != nil {
		return nil, err
	}
	return Check(model)
}

func TestVariablesAndActions(t *testing.T) {
	p, err := checked(`const N; const M = N+1; const bool on;
		module a x : [1..N] init N; [go] x>1 -> (x'=1); [] true -> true; [own] true -> true; endmodule
		module b = a [x=y, N=M, own=other] endmodule
		global g : bool init on;`, "N=2,on=true")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(p.Scope.States.Variables, p.Start)
	for _, action := range p.Actions {
		got += fmt.Sprint(" ", action.Name, ":", len(action.Modules))
	}
	if want := "[{g true 0 1} {x false 1 2} {y false 1 3}] [{1 1} {2 2} {3 3}] go:2 a.2:1 own:1 b.2:1 other:1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFaults(t *testing.T) {
	const a = " module a x:[0..1]; endmodule "
	doubling, deep := "formula f0 = x;", "formula f0 = x;"
	for i := 1; i < 1100; i++ {
		doubling += fmt.Sprintf("formula f%d = f%d+f%[2]d;", i, i-1)
		deep += fmt.Sprintf("formula f%d = -f%d;", i, i-1)
	}
	for _, c := range [][3]string{
		{"const N; const double p;" + a, "", "N=5,p=0.5"},
		{"const N;" + a, "M=1", `unknown open constant "M"`},
		{"const N;" + a, "N=1,N=2", "given twice"},
		{"const N;" + a, "N=0.5", "a double, where an int"},
		{"const N;" + a, "N=1:5", "ranges of values"},
		{"const N = 1;" + a, "N=2", "has its value on line 1"},
		{"const N = M; const M = N;" + a, "", "defined by itself"},
		{"const N = x;" + a, "", "depends on the state"},
		{"const x = 1;" + a, "", "already the name of a constant"},
		{`label "init" = true;` + a, "", "built in"},
		{`label "l" = 1;` + a, "", "where a bool"},
		{doubling + a, "", "10^6 operations"},
		{deep + a, "", "1,000 levels"},
		{a + a, "", "two modules"},
		{a + "module b y:[0..x]; endmodule", "", "is a variable"},
		{a + "module b y:[1..0]; endmodule", "", "is empty"},
		{a + "module b y:[0..1] init 2; endmodule", "", "outside its range"},
		{a + "module b y:[0..1] init 1; endmodule init true endinit", "", "though the model has an init block"},
		{a + "module b = a [z=y] endmodule", "", `does not rename the variable "x"`},
		{a + "module b = a [x=y, x=z] endmodule", "", "renamed twice"},
		{a + "module b = c [x=y] endmodule", "", `unknown module "c"`},
		{a + "module b = a [x=y] endmodule module c = b [y=z] endmodule", "", "a renaming itself"},
		{a + "formula f = x; module b = a [x=y, f=g] endmodule", "", "stands in a renaming"},
		{a + "module b [] true -> (x'=1); endmodule", "", "belongs to module a"},
		{"global g:bool; module b [go] true -> (g'=true); endmodule", "", "writes the global"},
		{"module b y:[0..1]; [] true -> (y'=1)&(y'=0); endmodule", "", "twice"},
		{"module b y:[0..1]; [] true -> (y'=1/1); endmodule", "", "use floor"},
		{"module b stock:[0..1]; [] true -> (stok'=1); endmodule", "", `did you mean "stock"`},
		{"module b [send] true -> true; endmodule rewards [sned] true : 1; endrewards", "", `did you mean "send"`},
		{a + `rewards "r" endrewards rewards "r" endrewards`, "", "two reward structures"},
	} {
		if _, err := checked(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.80s: got %v, want %s", c[0], err, c[2])
		}
	}
}
