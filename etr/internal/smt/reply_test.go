package smt

import (
	"bufio"
	"strings"
	"testing"
)

func parse(text string) (Reply, error) { return ReadReply(bufio.NewReader(strings.NewReader(text))) }

func TestRationalReplies(t *testing.T) {
	for text, want := range map[string]string{"2.0": "2", "(- (/ 1.0 3.0))": "-1/3", "(/ (- 4) 6)": "-2/3", "(/ 1 0)": "", "1.41?": "", "(root-obj x 1)": ""} {
		reply, err := parse(text)
		if x, ok := reply.Rational(); err != nil || ok != (want != "") || ok && x.String() != want {
			t.Errorf("%s: got %v, %t, %v", text, x, ok, err)
		}
	}
}

func FuzzReadReply(f *testing.F) {
	for _, seed := range []string{"sat", `(error "line 1: ) ""x""")`, "((v_0 (/ 1.0 3.0))\n (v_1 ()))", "((("} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		reply, err := parse(text)
		if err != nil {
			return
		}
		reply.Rational()
		if back, err := parse(reply.String()); err != nil || back.String() != reply.String() {
			t.Fatalf("%q is written as %q", text, reply)
		}
	})
}
