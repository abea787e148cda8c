package format_test

import (
	"strings"
	"testing"

	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func TestTheLanguageIsRecognisedByItsStart(t *testing.T) {
	const module = "module m s:[0..1]; [] true -> (s'=1); endmodule"
	for _, text := range []string{module, "// a: 1\r\n\r\ndtmc\r\n" + module, "\ufeffmdp// b\n" + module, "const int N = 1;" + module, "const N=1;" + module, "global g:bool;" + module} {
		if m, _, err := format.Read(t.Context(), strings.NewReader(text), "standard input", model.Flags{Target: "s=1"}); err != nil || len(m.States()) != 2 {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestWarningsOfTheLanguage(t *testing.T) {
	const mixed = "dtmc module m s:[0..2]; [a] s=0 -> 0.5:(s'=1)+0.5:(s'=2); [b] s=0 -> (s'=1); [] s>0 -> true; endmodule "
	for _, c := range []struct{ text, radius, want string }{
		{mixed + "rewards [a] true:3; endrewards", "", ""},
		{mixed + "rewards [a] true:3; endrewards", "0.1", "merged into their mean"},
		{mixed + "rewards [a] true:3; [b] true:3; endrewards", "0.1", ""},
		{mixed + "rewards true:pow(s,0.5); endrewards", "", `"pow(s,0.5)" on line 1 is irrational`},
		{mixed + "rewards true:pow(s*s,0.5); endrewards", "", ""},
		{mixed + "init s<2 endinit rewards true:1; endrewards", "", "2 states are initial; the first, (s=0), is used"},
		{"module m s:[0..1]; [] s=0 -> (s'=1); endmodule rewards true:1; endrewards", "", "1 state enables no command"},
		{"module m s:bool; [] true -> 0.999999:true; endmodule rewards true:1; endrewards", "", "1 row misses a sum of 1"},
	} {
		_, warnings, err := format.Read(t.Context(), strings.NewReader(c.text), "m.prism", model.Flags{Discount: "0.5", Radius: c.radius})
		if err != nil || len(warnings) != min(1, len(c.want)) || !strings.Contains(strings.Join(warnings, ""), c.want) {
			t.Errorf("%s: got %q, %v; want %s", c.text, warnings, err, c.want)
		}
	}
}
