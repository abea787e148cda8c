package syntax

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
)

func show(x *Expr) string {
	switch {
	case x == nil:
		return "_"
	case len(x.Args) == 0:
		return x.Word
	}
	parts := []string{string(x.Op)}
	for _, arg := range x.Args {
		parts = append(parts, show(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"a?b:c?d:e":     "(? a b (? c d e))",
		"a=>b=>c<=>d|e": "(=> a (=> b (<=> c (| d e))))",
		"a|b&!c=d<e+f":  "(| a (& b (! (= c (< d (+ e f))))))",
		"!a&!!b":        "(& (! a) (! (! b)))",
		"a-b-c*d/e":     "(- (- a b) (/ (* c d) e))",
		"-a^b^-c*d":     "(* (pow (unary - a) (pow b (unary - c))) d)",
		"1e-3-.5 // x":  "(- 1e-3 .5)",
		"func(min,a,b)": "(min a b)",
	} {
		if x, err := ParseExpression(&Source{Text: text}); err != nil || show(x) != want {
			t.Errorf("%s is %s, %v; want %s", text, show(x), err, want)
		}
	}
}

func TestAFaultShowsItsPlace(t *testing.T) {
	_, err := ParseModel(&Source{Name: "m.prism", Text: "dtmc\nmodule m\n\ts : [0..1] // é\n\t[] true -> true;\nendmodule\n"})
	want := "m.prism:3:12: expected \";\", found \"[\"; end the statement with it\n  s : [0..1] // é\n            ^"
	if err == nil || err.Error() != want || !errors.Is(err, fault.ErrInput) {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestFaultsOfModels(t *testing.T) {
	const module = " module m s:[0..1]; endmodule"
	for text, want := range map[string]string{
		"ctmc" + module:                           "continuous time",
		"pomdp" + module:                          "partial observation",
		"smg" + module:                            "several players",
		"mdp dtmc" + module:                       "given twice",
		module + " system m endsystem":            "system ... endsystem is not supported",
		"module m c : clock; endmodule":           "clocks",
		"modul m endmodule":                       `did you mean "module"`,
		"dtmc":                                    "no module",
		"module m [] true -> (s=1); endmodule":    "with a prime",
		"module m [] true -> s'=1; endmodule":     `expected ":"`,
		"module m [] true -> true;":               "the end of the text",
		"/* a */" + module:                        "start a comment with //",
		`label "a = true;` + module:               "close the quotation",
		"rewards true : 1;" + module:              `expected "endrewards"`,
		"init true endinit init true endinit":     "two init blocks",
		"const x = " + strings.Repeat("(", 5000):  "1,000 levels",
		"const x = " + strings.Repeat("!", 5000):  "1,000 levels",
		"const x = " + strings.Repeat("a^", 5000): "1,000 levels",
	} {
		if _, err := ParseModel(&Source{Text: text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50s: got %v, want %s", text, err, want)
		}
	}
}

func TestOlderKeywords(t *testing.T) {
	m, err := ParseModel(&Source{Text: "probabilistic const N = 3; prob p = 0.5; const rate r; const rate = 2; module m i : int; endmodule"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range m.Constants {
		got = append(got, fmt.Sprint(c.Type, " ", c.Name.Word))
	}
	if !m.Chain || strings.Join(got, ",") != "int N,double p,double r,int rate" {
		t.Errorf("got %v, chain %v", got, m.Chain)
	}
}

func summary(p *Property) string {
	if p.Unsupported != "" {
		return p.Unsupported
	}
	head := strings.TrimSpace(p.Filter + " " + show(p.States))
	q := p.Query
	if q == nil {
		return head + " " + show(p.Value)
	}
	return fmt.Sprintf("%s %s{%s}%s/%s %s%s %s %s %s %s", head, q.Letter, show(q.Structure), q.First, q.Second, q.Relation, show(q.Threshold), q.Path, show(q.While), show(q.Steps), show(q.Goal))
}

func TestProperties(t *testing.T) {
	for text, want := range map[string]string{
		`Pmaxmin=? [ !"a" U<=k (x=1) ]`:       "_ P{_}max/min _ F (! a) k (= x 1)",
		`R{"r"}min=?[F x=1&y=2]`:              "_ R{r}min/ _ F _ _ (& (= x 1) (= y 2))",
		`R{2}>=T/2 [C<=T]`:                    "_ R{2}/ >=(/ T 2) C _ T _",
		`T<=5 [F T<=5]`:                       "_ T{_}/ <=5 F _ _ (<= T 5)",
		`Rmax=?[I=3]`:                         "_ R{_}max/ _ I _ 3 _",
		`filter(&, P>0 [G<2 F=1], "init")`:    "forall init P{_}/ >0 G _ 2 (= F 1)",
		`P=? [F a {b}{max}]`:                  "max b P{_}/ _ F _ _ a",
		`filter(exists, x>1)`:                 "exists _ (> x 1)",
		`S=? [x=0]`:                           "long-run probabilities",
		`R=? [S]`:                             "long-run rewards",
		`P=? [X a]`:                           "the next-step operator X",
		`P=? [a W b]`:                         "the operators W and R",
		`P=? [F G a]`:                         nestedPaths,
		`P=? [(F a) & (G b)]`:                 "paths without F, G or U",
		`P=? [F (a U b)]`:                     nestedPaths,
		`P=? [F[1,2] a]`:                      "lower bounds on steps",
		`Pmax=? [F^{rew{"r"}<=5} a]`:          "bounds on rewards",
		`P=? [F a || F b]`:                    "conditional probabilities",
		`P=? [F P>0.5 [F a]]`:                 "operators inside expressions",
		`1 - P=? [F a]`:                       "operators inside expressions",
		`multi(Pmax=? [F a], P>=1 [F b])`:     "several objectives at once",
		`E [F a]`:                             "the path quantifiers E and A",
		`<<1>> Pmax=? [F a]`:                  "strategy operators",
		`filter(avg, P=? [F a])`:              "the filter avg",
		`filter(max, filter(min, P=? [F a]))`: "nested filters",
	} {
		file, err := ParseProperties(&Source{Text: "const int T;\n\"first\": " + text + "\n// next\nP=? [ F true ];"})
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := summary(file.List[0]); got != want || len(file.List) != 2 || file.List[0].Name != "first" || file.List[0].Plain() != text {
			t.Errorf("%s is %s among %d; want %s", text, got, len(file.List), want)
		}
	}
}
