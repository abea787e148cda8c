package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/syntax"
)

// grid has every valuation of x in -3..3, y in 0..4 and b.
func grid() *Scope {
	v := NewValuations([]Variable{{Name: "x", Low: -3, High: 3}, {Name: "y", High: 4}, {Name: "b", Bool: true, High: 1}})
	for i := range int64(70) {
		v.Append([]int64{i%7 - 3, i / 7 % 5, i / 35})
	}
	return NewScope(v)
}

func compiled(s *Scope, text string) (e *Expr, err error) {
	x, err := syntax.ParseExpression(&syntax.Source{Text: text})
	if err != nil {
		return nil, err
	}
	defer syntax.Recover(&err)
	return s.Check(x, ""), nil
}

// valueOf evaluates a text at (x=-3,y=0,b=false).
func valueOf(text string) (value string, err error) {
	s := grid()
	e, err := compiled(s, text)
	if err != nil {
		return "", err
	}
	defer syntax.Recover(&err)
	return fmt.Sprint(e.Type, " ", e.Number(&State{Words: s.States.At(0)})), nil
}

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		"7/2": "double 7/2", "0.1+0.2=0.3": "bool 1", "mod(-7,3)": "int 2", "mod(x,2)": "int 1", "round(-1.5)": "int -1", "round(2.5)": "int 3",
		"floor(-0.5)": "int -1", "ceil(x/2)": "int -1", "-2^2": "int 4", "2^3^2": "int 512", "2^-1.0": "double 1/2", "pow(x,3)": "int -27",
		"pow(1/4,1/2)": "double 1/2", "pow(8,-2/3)": "double 1/4", "pow(0,0)": "int 1", "pow(-2.0,3)": "double -8", "log(1000,10)": "double 3",
		"log(2,8)": "double 1/3", "log(1,7)": "double 0", "log(1/8,2)": "double -3", "func(max,1,2,3)": "int 3", "min(2.5)": "double 5/2", "min(x,y,1)": "int -3",
		"1-2-3": "int -4", "12/2/3": "double 2", "1+2*3": "int 7", "!x=1": "bool 1", "!b&b": "bool 0", "b=!b": "bool 0", "false=>false=>false": "bool 1",
		"b<=>false": "bool 1", "true|b&b": "bool 1", "b?1:y=0?2:3": "int 2", "!b?1:0.5": "double 1", "1<2=true": "bool 1", "010": "int 10", "1e2": "double 100",
		"y=0|1/y>0": "bool 1", "y>0&1/0>0": "bool 0", "y>0?pow(2,y-1):0": "int 0", "false=>1/0>0": "bool 1", "−x": "int 3", "pow(-1,2147483647)": "int -1",
		"pow(-2,31)": "int -2147483648", "x" + strings.Repeat("+1", 5000): "int 4997", strings.Repeat("b|", 5000) + "!b": "bool 1",
	} {
		if got, err := valueOf(text); got != want {
			t.Errorf("%.40s is %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"1/y": "divides by 0", "mod(7,-3)": "modulo -3", "mod(7,y)": "modulo 0", "pow(2,-1)": "negative exponent", "pow(2,31)": "overflows",
		"2147483647+1": "overflows", "2147483648": "overflows", "floor(1e30)": "overflows", "pow(x,0.5)": "negative number", "log(y,2)": "logarithm of 0",
		"pow(1.5,1e9)": "10^6 digits", "pow(2,1e9+0.5)": "range of a float64", "x&b": `"x" is an int, where a bool`, "b+1": `"b" is a bool`, "mod(1.5,2)": "a double, where an int",
		"b?1:b": "is a bool", "b=1": "is an int", "flor(2)": `did you mean "floor"`, "pow(2)": "give it 2", "z": `unknown name "z"`, `"a"`: "unknown label",
		"x==1": "write = once", "(x": `expected ")"`, "x y": "expected an operator", strings.Repeat("-", 2000) + "1": "1,000 levels",
	} {
		if got, err := valueOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s is %s, %v; want a fault with %s", text, got, err, want)
		}
	}
}

func TestIrrationalValuesAreTheNearestFloat(t *testing.T) {
	for text, want := range map[string]float64{
		"pow(2,0.5)": math.Sqrt2, "pow(2,1.5)": 2 * math.Sqrt2, "pow(1e-40*3,0.5)/1e-20": math.Sqrt(3), "log(10,2)": math.Ln10 / math.Ln2, "pow(5,-0.5)": 0.4472135954999579392818,
	} {
		s := grid()
		e, err := compiled(s, text)
		if err != nil {
			t.Fatal(err)
		}
		rounded := s.Rounded() != nil
		got := e.Number(nil)
		if scaled := strings.Contains(text, "/"); !rounded || math.Abs(got.Float64()-want) > 3e-16 || !scaled && !got.Equal(exact.FromFloat(newFloat().SetFloat64(want))) {
			t.Errorf("%s is %v, rounded %v; want %v", text, got.Float64(), rounded, want)
		}
	}
}

func TestSelect(t *testing.T) {
	s := grid()
	s.Label("few", []int32{6, 13, 41})
	got, err := s.Select(t.Context(), 70, `x>2 & !b & (y=4 | "few")`)
	if err != nil || !slices.Equal(got, []int32{6, 13, 34}) || s.States.Name(s.States.Subset(got).At(2)) != "(x=3,y=4,b=false)" {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := s.Select(t.Context(), 70, "1/x>0"); err == nil || !strings.Contains(err.Error(), "(x=0,y=0,b=false)") {
		t.Errorf("the fault does not name the first state: %v", err)
	}
}

func randomText(r *rand.Rand, boolean bool, depth int) string {
	forms := []string{"x", "y", "2", "(I+I)", "(I-I)", "(I*I)", "-I", "min(I,I)", "max(I,I)", "mod(I,3)", "(B?I:I)", "floor(I/2)", "pow(I,2)"}
	if boolean {
		forms = []string{"b", "true", "!b", "(!B)", "(B&B)", "(B|B)", "(B=>B)", "(B<=>B)", "(I<I)", "(I<=I)", "(I=I)", "(I!=I)", "(I>I)", "(I>=I)", "(B?B:B)"}
	}
	if depth == 0 {
		forms = forms[:3]
	}
	var text strings.Builder
	for _, c := range forms[r.IntN(len(forms))] {
		if c == 'I' || c == 'B' {
			text.WriteString(randomText(r, c == 'B', depth-1))
		} else {
			text.WriteRune(c)
		}
	}
	return text.String()
}

func TestWithinHoldsEveryValue(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 2)), grid()
	for range 3000 {
		text := randomText(r, r.IntN(2) == 0, 3)
		e, err := compiled(s, text)
		if err != nil {
			t.Fatal(err)
		}
		corner := r.IntN(70)
		var ranges []Range
		for i, v := range s.States.Variables {
			low := s.States.Value(corner, i)
			ranges = append(ranges, Range{low, low + r.Int64N(v.High-low+1)})
		}
		bounds := e.Within(ranges, &State{Words: s.States.At(corner)})
		for state := range 70 {
			inside := true
			for i, within := range ranges {
				inside = inside && within.Low <= s.States.Value(state, i) && s.States.Value(state, i) <= within.High
			}
			if value := e.Int(&State{Words: s.States.At(state)}); inside && (value < bounds.Low || value > bounds.High) {
				t.Fatalf("%s is %d within %v, outside %v", text, value, ranges, bounds)
			}
		}
	}
}
