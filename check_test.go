package rmdp_test

import (
	"context"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// ruin is the gambler's, with a fair bet and a cheap one.
const ruin = `mdp const N;
	module m x : [0..N] init 1;
		[fair]  x>0 & x<N -> 1/2:(x'=x+1) + 1/2:(x'=x-1);
		[cheap] x>0 & x<N -> 1/3:(x'=x+1) + 2/3:(x'=x-1);
		[] x=0 | x=N -> true;
	endmodule
	label "won" = x=N;
	rewards "fee" [fair] true : 2; [cheap] true : 1; endrewards
	rewards "purse" true : x; endrewards`

// coin is a chain that ends in 1 with a probability from 0.2 to 0.6.
const coin = `dtmc module m s:[0..2]; [] s=0 -> [0.2,0.6]:(s'=1) + [0.4,0.8]:(s'=2); [] s>0 -> true; endmodule`

func saved(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	sample.Must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func check(ctx context.Context, path string, flags model.Flags, text string, options rmdp.CheckOptions) ([]rmdp.Verdict, error) {
	flags.Property = rmdp.AnyProperty
	m, _, err := format.ReadFile(ctx, path, flags)
	if err != nil {
		return nil, err
	}
	var properties rmdp.Properties
	if err := properties.Add(text); err != nil {
		return nil, err
	}
	return rmdp.Check(ctx, m, &properties, options)
}

// expect checks each property exactly and within bounds, and verifies its certificate against the file.
func expect(t *testing.T, path string, flags model.Flags, wanted map[string]string) {
	t.Helper()
	for text, want := range wanted {
		for _, exactly := range []bool{false, true} {
			verdicts, err := check(t.Context(), path, flags, text, rmdp.CheckOptions{Exact: exactly, Certificates: true})
			if err != nil || verdicts[0].Err != nil {
				t.Errorf("%s: %v, %+v", text, err, verdicts)
				continue
			}
			v := verdicts[0]
			if !meets(v, want, exactly) {
				t.Errorf("%s is %s [%v, %v], want %s", text, v.Answer, v.Lower, v.Upper, want)
			}
			if v.Model == nil {
				continue
			}
			claim, _, err := rmdp.VerifyFile(t.Context(), path, v.Certificate, model.Flags{})
			if err != nil || !strings.Contains(claim, v.State) {
				t.Errorf("%s: the certificate about %s proves %q, %v", text, v.State, claim, err)
			}
		}
	}
}

func meets(v rmdp.Verdict, want string, exactly bool) bool {
	value, err := exact.Parse(want)
	if err != nil {
		return string(v.Answer) == want || want == "inf" && v.Infinite.Lower == 1
	}
	span, width := exact.SpanOf(v.Lower, v.Upper, v.Infinite), value.Mul(exact.Frac(1, 1e6))
	if exactly {
		width = exact.Number{}
	}
	return span.Finite() && span.Lower.AtMost(value) && value.AtMost(span.Upper) && span.Upper.Sub(span.Lower).AtMost(width)
}

func TestCheckProbabilities(t *testing.T) {
	expect(t, saved(t, "ruin.nm", ruin), model.Flags{Const: "N=4"}, map[string]string{
		`Pmax=? [ F "won" ]`: "1/4", `Pmin=? [ F "won" ]`: "1/15", `Pmax=? [ F<=3 "won" ]`: "1/8", `Pmax=? [ F<3 "won" ]`: "0",
		`Pmax=? [ x!=2 U "won" ]`: "0", `Pmax=? [ x<3 U x=3 ]`: "1/3", `Pmax=? [ G !"won" ]`: "14/15", `Pmin=? [ G !"won" ]`: "3/4",
		`Pmax=? [ G x>0 & x<N ]`: "0", `Pmin=? [ G<=1 x>0 ]`: "1/3", `Pmax=? [ G<=0 x=2 ]`: "0", `Pmax=? [ G<=9 true ]`: "1",
		`P>=1/15 [ F "won" ]`: "yes", `P>1/15 [ F "won" ]`: "no", `P<=1/4 [ F "won" ]`: "yes", `P<1/4 [ F "won" ]`: "no", `Pmax>=1/4 [ F "won" ]`: "yes",
		`P>=1 [ F x=0 | "won" ]`: "yes", `P>0 [ F "won" ]`: "yes", `P>=3/4 [ G !"won" ]`: "yes", `P>3/4 [ G !"won" ]`: "no", `P<0.9 [ G !"won" ]`: "no",
		`filter(max, Pmin=? [ F "won" ], x<N)`: "7/15", `filter(min, Pmax=? [ G !"won" ], x>0 & x<N)`: "8/15", `filter(state, Pmax=? [ F "won" ], x=2)`: "1/2",
		`filter(forall, P>0 [ F "won" ])`: "no", `filter(forall, P>=1/15 [ F "won" ], x>0)`: "yes", `filter(exists, P>=1/2 [ F "won" ], x<N)`: "no",
		`filter(exists, P>=7/15 [ F "won" ], x<N)`: "yes", `filter(max, x/N, !"won")`: "3/4", `filter(exists, "deadlock")`: "no",
		`const k = N-1; formula rich = x>=k; label "rich" = rich; Pmax=? [ F<=k-1 "rich" ]`: "1/4",
	})
}

func TestCheckRewards(t *testing.T) {
	expect(t, saved(t, "ruin.nm", ruin), model.Flags{Const: "N=4"}, map[string]string{
		`Rmax=? [ F x=0 | x=N ]`: "31/5", `R{"fee"}max=? [ C ]`: "31/5", `Rmin=? [ F "won" ]`: "inf", `Rmax=? [ C<=2 ]`: "3", `R<=6.2 [ C ]`: "yes", `R<6.2 [ C ]`: "no",
		`R{"purse"}max=? [ I=7 ]`: "1", `R{2}min=? [ I=1 ]`: "2/3", `R{2}min=? [ I=0 ]`: "1", `Tmax=? [ F x!=1 ]`: "1", `R{2}max=? [ C ]`: "inf",
		`filter(max, Rmax=? [ C ])`: "42/5",
	})
}

func TestCheckDirectsNature(t *testing.T) {
	chain := saved(t, "coin.pm", coin)
	for _, nature := range []string{"", "worst", "best"} {
		expect(t, chain, model.Flags{Nature: nature}, map[string]string{
			`Pmin=? [ F s=1 ]`: "1/5", `Pmax=? [ F s=1 ]`: "3/5", `Pmax=? [ G s!=1 ]`: "4/5", `P>=0.2 [ F s=1 ]`: "yes", `P<0.6 [ F s=1 ]`: "no", `P>0.4 [ G s!=1 ]`: "no",
		})
	}
	expect(t, chain, model.Flags{}, map[string]string{`P=? [ F s=1 ]`: "1/5", `P=? [ G s!=1 ]`: "2/5", `P=? [ G<=2 s!=1 ]`: "2/5"})
	expect(t, chain, model.Flags{Nature: "best"}, map[string]string{`P=? [ F s=1 ]`: "3/5", `P=? [ G s!=1 ]`: "4/5"})

	mdp, flags := saved(t, "ruin.nm", ruin), model.Flags{Const: "N=2", Radius: "0.2"}
	stated := map[string]string{`Pmaxmax=? [ F "won" ]`: "3/5", `Pminmax=? [ F "won" ]`: "13/30", `P>=7/30 [ F "won" ]`: "yes", `P>7/30 [ F "won" ]`: "no", `P<0.6 [ F "won" ]`: "no"}
	expect(t, mdp, flags, stated)
	expect(t, mdp, flags, map[string]string{`Pmax=? [ F "won" ]`: "2/5", `Pmax=? [ G x>0 ]`: "2/5"})
	flags.Nature = "best"
	expect(t, mdp, flags, map[string]string{`Pmax=? [ F "won" ]`: "3/5", `Pmin=? [ G x>0 ]`: "7/30"})
	flags.Nature = "worst"
	expect(t, mdp, flags, stated)
}

func TestCheckKeepsTheDigitsOfTinyValues(t *testing.T) {
	path := saved(t, "rare.pm", `dtmc module m s:[0..41]; [] s<40 -> 0.1:(s'=s+1) + 0.9:(s'=41); [] s>=40 -> true; endmodule`)
	expect(t, path, model.Flags{}, map[string]string{`P=? [ F s=40 ]`: "1e-40", `P=? [ G s<41 ]`: "1e-40", `P=? [ G<=50 s<41 ]`: "1e-40", `P<1 [ F s=41 ]`: "yes"})
}

func TestCheckOtherFormats(t *testing.T) {
	path := saved(t, "two.yaml", `{discount: 0.5, labels: {home: [b]}, states: {a: {cost: 3, next: {a: 0.75, b: 0.25}}, b: {next: {b: 1}}}}`)
	expect(t, path, model.Flags{Const: "k=2"}, map[string]string{`const k; P=? [ F<=k "home" ]`: "7/16", `const k; R=? [ F "home" ]`: "12", `const k; T=? [ F !"init" ]`: "4"})
}

func TestCheckRefuses(t *testing.T) {
	path := saved(t, "ruin.nm", ruin)
	for text, want := range map[string]string{
		`P=? [ F "won" ]`: "Pmin=? or Pmax=?", `Pmax=? [ F "wom" ]`: `did you mean "won"`, `R{"fees"}max=? [ C ]`: `did you mean "fee"`,
		`P>=2 [ F "won" ]`: "not a probability", `Pmax=? [ F<0 "won" ]`: "-1 steps", `Pmax=? [ F<=x "won" ]`: "depends on the state", `const k; Pmax=? [ F<=k "won" ]`: "k=5",
		`filter(max, P>0 [ F "won" ])`: "needs a number", `filter(min, x, x>N)`: "no reachable state", `filter(state, x)`: "5 states", `"a": x; "a": x`: "two properties", ``: "no properties",
	} {
		if _, err := check(t.Context(), path, model.Flags{Const: "N=4"}, text, rmdp.CheckOptions{}); !errors.Is(err, rmdp.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	if _, err := check(t.Context(), path, model.Flags{Const: "N=4,M=1"}, `x`, rmdp.CheckOptions{}); !errors.Is(err, rmdp.ErrInput) {
		t.Errorf("an unknown constant passes: %v", err)
	}
	verdicts, err := check(t.Context(), path, model.Flags{Const: "N=4"}, `"a": S=? [ x=0 ]; "a"; x`, rmdp.CheckOptions{})
	if err != nil || verdicts[0].Unsupported == "" || verdicts[1].Unsupported == "" || verdicts[2].Lower.Cmp(big.NewRat(1, 1)) != 0 {
		t.Errorf("got %+v, %v", verdicts, err)
	}
}

func TestAPropertyIsTheQuestionOfAModel(t *testing.T) {
	path := saved(t, "ruin.nm", ruin)
	d, err := rmdp.Decide(t.Context(), read(t, path, model.Flags{Const: "N=4", Property: `P>3/4 [ G !"won" ]`}), rmdp.Options{})
	if err != nil || d.Answer != "no" {
		t.Errorf("got %+v, %v", d, err)
	}
	for want, flags := range map[string]model.Flags{
		"Pmin=? [ F !(x>0) ]": {Property: `Pmax=? [ G x>0 ]`},
		"over 5 states":       {Property: `filter(max, Pmax=? [ F "won" ])`},
		"long-run":            {Property: `S=? [ "won" ]`},
		"2 properties":        {Property: `x; x`},
		"Flags.Nature":        {Property: `P>0 [ F "won" ]`, Nature: "worst"},
		"Flags.Threshold":     {Property: `P>0 [ F "won" ]`, Threshold: "1"},
		"Flags.Minimize":      {Property: `Pmax=? [ F "won" ]`, Minimize: true},
		"at a discount":       {Property: `Pmax=? [ G<=2 x>0 ]`, Discount: "0.9"},
	} {
		flags.Const = "N=4"
		if _, _, err := format.ReadFile(t.Context(), path, flags); !errors.Is(err, rmdp.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", flags.Property, err, want)
		}
	}
}
