package rootsum_test

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/rootsum"
)

var background = context.Background()

func read(text string) (*rootsum.Instance, error) {
	return rootsum.Read(background, strings.NewReader(text), "in.txt")
}

func power(n *big.Int, p int) *big.Int { return new(big.Int).Exp(n, big.NewInt(int64(p)), nil) }

func TestDecompositionIsGreedyAndSumsBack(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		p := rapid.IntRange(1, 64).Draw(t, "p")
		rest := new(big.Int).SetBytes(rapid.SliceOfN(rapid.Byte(), 0, 60).Draw(t, "n"))
		parts, err := rootsum.Decompose(background, rest, p)
		sample.Must(t, err)
		for _, part := range parts {
			if power(new(big.Int).Add(part.Base, big.NewInt(1)), p).Cmp(rest) <= 0 || part.Count.Sign() <= 0 {
				t.Fatalf("%v is not the largest base for %v", part.Base, rest)
			}
			rest = new(big.Int).Sub(rest, new(big.Int).Mul(part.Count, power(part.Base, p)))
		}
		if rest.Sign() != 0 {
			t.Fatalf("%v is left", rest)
		}
	})
}

func TestDecide(t *testing.T) {
	n := power(big.NewInt(10), 60)
	square, twice := power(n, 2), new(big.Int).Lsh(n, 1)
	above, below := new(big.Int).Add(square, big.NewInt(1)), new(big.Int).Sub(square, big.NewInt(1))
	for text, want := range map[string]bool{
		"threshold 5 terms 2 3 5": true, "threshold 6 terms 2 3 5": false, "threshold -1 terms 1": true,
		"threshold 5 terms 4 9": true, "threshold 6 terms 4 9": false, "root 3/2 threshold 13 terms 8 27": true, "root 1/2 threshold 14 terms 2 3": false,
		fmt.Sprint("threshold ", n, " terms ", above):                 true,
		fmt.Sprint("threshold ", twice, " terms ", above, " ", below): false, // the root is concave
	} {
		x, err := read(text)
		sample.Must(t, err)
		if d, err := x.Decide(background); err != nil || d.Yes != want {
			t.Errorf("%s: got %t and %v", text, d.Yes, err)
		}
	}
}

func TestReadTakesInstancesAsTyped(t *testing.T) {
	for _, text := range []string{
		"root 2\nthreshold -5\nterms 2 3 500", "\ufeffTerms: 2, 3,\r\n 5e2 # more\r\nTHRESHOLD = −5", "terms=2,3,500 threshold:-5 root 4/2", "terms 2, 03, 500.0\nthreshold -5",
	} {
		if x, err := read(text); err != nil || x.String() != "root 2\nthreshold -5\nterms 2 3 500\n" {
			t.Errorf("%q: got %v and %v", text, x, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "in.txt:1: the instance has no threshold",
		"threshold 5\nterms 2 -3":             `in.txt:2: the term "-3" is not positive`,
		"threshold 5\nterms 2.5":              "in.txt:2: the term \"2.5\" is not plainly a whole number",
		"treshold 5":                          `did you mean "threshold"?`,
		"threshold 5 6\nterms 2":              "second value",
		"threshold 5\nthreshold 6":            "in.txt:2: threshold is given twice",
		"threshold 5\nterms 1,234 5,678":      "group thousands",
		"threshold 5\nterms 1,024":            "group thousands",
		"root 65\nthreshold 5\nterms 2":       "limit of 64",
		"threshold 5\nterms 1e99999999":       "limit of 10^6 digits",
		"root\nthreshold 5\nterms 2":          "root has no value",
		"2 3 5":                               "follows no key",
		"discount: 0.9\nstates:\n  a: {b: 1}": "this is a model",
	} {
		if _, err := read(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("root 3/2 # cube\nthreshold = -5\nTerms: 2, 3,\n 5e3")
	f.Fuzz(func(t *testing.T, text string) {
		if x, err := read(text); err == nil {
			if back, err := read(x.String()); err != nil || back.String() != x.String() {
				t.Fatalf("%q is written as %q: %v", text, x, err)
			}
		}
	})
}
