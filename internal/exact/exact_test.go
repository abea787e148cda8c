package exact

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// numbers draws a number in any of its forms, with math/big's reading of the same text.
func numbers(t *rapid.T) (Number, *big.Rat) {
	integer := rapid.OneOf(rapid.StringMatching(`[1-9][0-9]{0,40}`), rapid.SampledFrom([]string{"1", "9223372036854775807", "9223372036854775808"}))
	text := rapid.SampledFrom([]string{"", "-"}).Draw(t, "sign") + rapid.OneOf(
		integer,
		rapid.StringMatching(`[0-9]{0,3}\.0{0,9}[0-9]{1,25}(e-?[0-9]{1,2})?`),
		rapid.Custom(func(t *rapid.T) string { return integer.Draw(t, "num") + "/" + integer.Draw(t, "den") }),
	).Draw(t, "text")
	x, err := Parse(text)
	r, ok := new(big.Rat).SetString(text)
	if err != nil || !ok {
		t.Fatalf("%q: %v", text, err)
	}
	return x, r
}

func TestArithmeticAgreesWithBigRat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			x, a := numbers(t)
			y, b := numbers(t)
			same := func(name string, got Number, want *big.Rat) {
				back, err := Parse(got.Text())
				if got.String() != want.RatString() || got.Rat().Cmp(want) != 0 || err != nil || !back.Equal(got) {
					t.Fatalf("%s of %v and %v is %v (%s), want %v", name, a, b, got, got.Text(), want)
				}
			}
			same("sum", x.Add(y), new(big.Rat).Add(a, b))
			same("difference", x.Sub(y), new(big.Rat).Sub(a, b))
			same("product", x.Mul(y), new(big.Rat).Mul(a, b))
			same("cube", x.Neg().Pow(3), new(big.Rat).Mul(a, new(big.Rat).Mul(a, new(big.Rat).Neg(a))))
			if b.Sign() != 0 {
				same("quotient", x.Quo(y), new(big.Rat).Quo(a, b))
			}
			same("operand", x, a)
			if x.Cmp(y) != a.Cmp(b) {
				t.Fatalf("Cmp(%v, %v) = %d", a, b, x.Cmp(y))
			}
			if f, _ := a.Float64(); math.Abs(x.Float64()-f) > 0x1p-51*math.Abs(f) || Near(f).Sub(x).Abs().Float64() > 0x1p-51*math.Abs(f) {
				t.Fatalf("%v as a float is %v", a, x.Float64())
			}
		}
	})
}

func TestRoundingEncloses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, _ := numbers(t)
		digits := rapid.IntRange(1, 30).Draw(t, "digits")
		lo, hi := x.Round(digits, Down), x.Round(digits, Up)
		if x.Less(lo) || hi.Less(x) || x.Abs().Mul(decimal(1, 1-digits)).Less(hi.Sub(lo)) {
			t.Fatalf("%v is rounded to [%v, %v]", x, lo, hi)
		}
	})
}

func TestExcessIsTheSumLessOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var column Column
		want := big.NewRat(-1, 1)
		for _, text := range rapid.SliceOfN(rapid.StringMatching(`0\.0{0,20}[0-9]{1,18}|0|1|1/3`), 1, 4).Draw(t, "row") {
			x, _ := Parse(text)
			r, _ := new(big.Rat).SetString(text)
			column.Append(x)
			want.Add(want, r)
		}
		if got := column.Excess(0, column.Len()); got.Rat().Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSimplestHasTheLeastDenominator(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lo := Frac(rapid.IntRange(-300, 300).Draw(t, "num"), rapid.IntRange(1, 200).Draw(t, "den"))
		hi := lo.Add(Frac(rapid.IntRange(0, 30).Draw(t, "width"), 1000))
		got := Simplest(lo, hi)
		if got.Less(lo) || hi.Less(got) {
			t.Fatalf("%v is outside [%v, %v]", got, lo, hi)
		}
		for den := 1; int64(den) < got.Rat().Denom().Int64(); den++ {
			if FromInt(lo.Mul(Int(den)).whole(Up)).AtMost(hi.Mul(Int(den))) {
				t.Fatalf("[%v, %v] holds a fraction over %d, but got %v", lo, hi, den, got)
			}
		}
	})
}

func TestIntRootIsTheFloor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := rapid.IntRange(1, 64).Draw(t, "p")
		n := new(big.Int).SetBytes(rapid.SliceOfN(rapid.Byte(), 0, 200).Draw(t, "n"))
		root := IntRoot(n, p)
		if IntPow(root, p).Cmp(n) > 0 || IntPow(new(big.Int).Add(root, big.NewInt(1)), p).Cmp(n) <= 0 || IntRoot(IntPow(n, p), p).Cmp(n) != 0 {
			t.Fatalf("root %d of %v is %v", p, n, root)
		}
	})
}

func TestParse(t *testing.T) {
	long := strings.Repeat("1234567", 1500)
	for text, want := range map[string]string{"010/3": "10/3", ".5": "1/2", "5.": "5", "−2": "-2", "+1E3": "1000", "1e−2": "1/100", "-0": "0", long: long} {
		if got, err := Parse(text); err != nil || got.String() != want {
			t.Errorf("Parse(%.20q) = %.20s, %v", text, got, err)
		}
	}
	for want, texts := range map[error][]string{
		ErrSyntax:          {"", "-", ".", "0x10", "1_000", "1/2/3", "1/-2", "1.5/2", "1e", "e5", ".nan", "1 ", "--1", "1/"},
		ErrZeroDenominator: {"1/0", "0/000"},
		ErrTooLong:         {"1e1000000", "1e-1000001", "1e999999999999"},
	} {
		for _, text := range texts {
			if _, err := Parse(text); !errors.Is(err, want) {
				t.Errorf("Parse(%q): %v, want %v", text, err, want)
			}
		}
	}
}

func TestPrintedFloatsAreScannedExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var all, part Column
		var want []*big.Rat
		for range 50 {
			f := rapid.Float64Range(1, 10).Draw(t, "f") * math.Pow10(rapid.IntRange(-50, 50).Draw(t, "e")) * float64(rapid.IntRange(-1, 1).Draw(t, "sign"))
			text := fmt.Sprintf(rapid.SampledFrom([]string{"%.18e", "%.17E", "%.0e", "%.3e"}).Draw(t, "form"), f)
			r, _ := new(big.Rat).SetString(text)
			x, used := Scan(text + ",1")
			if used != len(text) || x.Rat().Cmp(r) != 0 {
				t.Fatalf("%s is scanned as %v, in %d bytes", text, x, used)
			}
			if part.Append(x); part.Len() == 10 {
				all.Extend(&part)
				part.Reset()
			}
			want = append(want, r)
		}
		for i, r := range want {
			if all.At(i).Rat().Cmp(r) != 0 {
				t.Fatalf("entry %d of the joined column is %v, want %v", i, all.At(i), r)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2/3", "-0.000125", "1e-13", "-9.999999999999999999e+01", "12345678901234567890.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		x, err := ParseUpTo(text, 500)
		if err != nil {
			return
		}
		if back, err := Parse(x.Text()); err != nil || !back.Equal(x) {
			t.Fatalf("%q is written as %q", text, x.Text())
		}
		if r, ok := new(big.Rat).SetString(text); ok && !strings.Contains(text, "/") && r.Cmp(x.Rat()) != 0 {
			t.Fatalf("%q is read as %v", text, x)
		}
	})
}

func ExampleNumber_Text() {
	fmt.Println(Frac(125, 1000).Text(), Frac(1, 3).Text(), Int(10).Pow(-30).Text())
	// Output: 0.125 1/3 1e-30
}
