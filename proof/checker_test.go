//go:build proof

// Package proof_test tests the proved checker. It needs the program and Coq, so only make proof-test runs it.
package proof_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// The exit codes of the checker.
const (
	valid = iota
	invalid
	unreadable
)

// checker runs the program on one model.
type checker struct{ canonical, certificate string }

func newChecker(tb testing.TB, folder string, canonical []byte) checker {
	c := checker{filepath.Join(folder, "model.txt"), filepath.Join(folder, "proof.json")}
	sample.Must(tb, os.WriteFile(c.canonical, canonical, 0o644))
	return c
}

// run holds the stack to 1 MiB, an eighth of the usual.
func (c checker) run(tb testing.TB, certificate []byte) (code int, output string) {
	sample.Must(tb, os.WriteFile(c.certificate, certificate, 0o644))
	cmd := exec.CommandContext(tb.Context(), "sh", "-c", `ulimit -s 1024 && exec _build/rmdp-checker "$0" "$1"`, c.canonical, c.certificate)
	out, _ := cmd.CombinedOutput()
	code, output = cmd.ProcessState.ExitCode(), string(out)
	if starts := []string{"valid\n", "invalid\n", "rmdp-checker: "}; code < 0 || code >= len(starts) || !strings.HasPrefix(output, starts[code]) {
		tb.Fatalf("the checker ends with %v and prints %q", cmd.ProcessState, output)
	}
	return code, output
}

func canonical(tb testing.TB, m *model.Model) []byte {
	var out bytes.Buffer
	sample.Must(tb, format.WriteCanonical(tb.Context(), &out, m))
	return out.Bytes()
}

func encode(tb testing.TB, c *certificate.Certificate) []byte {
	var out bytes.Buffer
	sample.Must(tb, c.Write(tb.Context(), &out))
	return out.Bytes()
}

// judge runs the checker on a text and on a certificate in which DIGEST stands for the text's.
func judge(t *testing.T, text, certificate string) (code int, output string) {
	digest := fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text)))
	return newChecker(t, t.TempDir(), []byte(text)).run(t, []byte(strings.Replace(certificate, "DIGEST", digest, 1)))
}

// The model of docs/certificates.md, whose first state is worth 20/13.
const (
	tinyText  = "rmdp-model/1 1/2 cost worst\nstate 1:a\naction 0: ball 1 2/5\n0 1 1/2\n1 1 1/2\nstate 1:b\naction 0: point\n1 0 1\n"
	tinyProof = `{"format": "rmdp-certificate/1", "model": "DIGEST", "flags": {"radius": "2/5", "minimize": true, "policy": {"a": ""}},
		"lower": {"a": "20/13", "b": "0"}, "upper": {"a": "20/13", "b": "0"},
		"lower_witnesses": [{"state": "a", "rule": "distribution", "x": ["0.7", "0.3"]}, {"state": "b", "rule": "centre"}],
		"upper_witnesses": [{"state": "a", "rule": "l1"}, {"state": "b", "rule": "centre"}]}`
)

type change struct {
	from, to string
	code     int
	says     string
}

func (c change) apply(t *testing.T, text string) string {
	if !strings.Contains(text, c.from) {
		t.Fatalf("there is no %q to change", c.from)
	}
	return strings.Replace(text, c.from, c.to, 1)
}

func (c change) expect(t *testing.T, code int, output string) {
	if code != c.code || !strings.Contains(output, c.says) {
		t.Errorf("with %.80q for %q: got %d and %.300q, want %d and %q", c.to, c.from, code, output, c.code, c.says)
	}
}

func TestModelIsChecked(t *testing.T) {
	const ball, head = "ball 1 2/5\n0 1 1/2\n1 1 1/2", "/1 1/2 cost worst"
	for _, c := range []change{
		{head, "/2 1/2 cost worst discounted", invalid, "needs rmdp-certificate/2"},
		{head, "/4 1/2 cost worst", unreadable, "rmdp-model/4 is not covered"},
		{head, "/2 1/2 cost worst average", unreadable, "not covered"},
		{head, "/2 1/2 cost worst horizon 1000001", unreadable, "not covered"},
		{head, "/2 1 cost worst total", unreadable, "not covered"},
		{head, "/3 1/2 cost worst total", unreadable, "discount 1"},
		{head, "/3 1 cost worst until", invalid, "needs rmdp-certificate/3"},
		{"1:b\n", "1:b end\n", unreadable, "model.txt:6"},
		{"1:b\n", "1:b final 1\n", unreadable, "model.txt:6"},
		{head, "/2 3/2 cost worst horizon 1", unreadable, "discount"},
		{head, "/2 1 cost worst reach", unreadable, "no payoffs"},
		{head, "/1 1 cost worst", unreadable, "discount"},
		{head, "/1 -1/2 cost worst", unreadable, "discount"},
		{head, "/1 1/0 cost worst", unreadable, "denominator"},
		{"rmdp-model", "discount:", unreadable, "--to canonical"},
		{"1:b\n", "1:b target\n", unreadable, "no target"},
		{"1:b\n", "1:b shared\n", unreadable, "no ball"},
		{"1:b", "1:a", unreadable, "states repeat"},
		{"1:b", "99:b", unreadable, "ends too soon"},
		{"action 0: point\n1 0 1\n", "", unreadable, `"b" is ill-formed`},
		{"1 0 1\n", "", unreadable, `"b" is ill-formed`},
		{"1 0 1\n", "2 0 1\n", unreadable, `"b" is ill-formed`},
		{"1 0 1\n", "1 0 1", unreadable, "model.txt:8"},
		{"1 0 1\n", "1 0 1\nlots\ndraw 0 1 1\n", unreadable, "names no choice"},
		{"1 0 1\n", "1 0 1\naction 1:x point\n1 0 1\nlots\ndraw 1 1 1/2\n", unreadable, "sum to 1"},
		{"1 0 1\n", "1 0 1\nstep 0\n", unreadable, "expected a state"},
		{"1 1 1/2", "0 1 1/2", unreadable, "successors repeat"},
		{"1 1 1/2", "1 1 1/3", unreadable, `"a" is ill-formed`},
		{ball, "ball 1 2/5\n0 1 3/2\n1 1 -1/2", unreadable, "ill-formed"},
		{ball, "box\n0 1 0 1/3\n1 1 0 1/3", unreadable, "ill-formed"},
		{ball, "box\n0 1 2/3 1\n1 1 2/3 1", unreadable, "ill-formed"},
		{ball, "box\n0 1 1/2 1/3\n1 1 0 1", unreadable, "ill-formed"},
		{ball, "weighted 1 2/5\n0 1 1/2 0\n1 1 1/2 1", unreadable, "ill-formed"},
		{ball, "scenarios\n0 1 1/2 0\n1 1 1/2 1", unreadable, "ill-formed"},
		{ball, "scenarios\n0 1 1 0\n1 1 1 2", unreadable, "numbered from 0"},
		{"ball 1 2/5", "ball 1 -2/5", unreadable, "ill-formed"},
		{"ball 1 2/5", "ball 0 2/5", unreadable, "ill-formed"},
		{"ball 1 2/5", "ball 65 2/5", unreadable, "not covered"},
		{"ball 1 2/5", "entropy", unreadable, "not covered"},
		{"ball 1 2/5", "ball 1 401/1000", invalid, `upper bound fails at state "a"`},
		{"ball 1 2/5", "ball 1 399/1000", invalid, `lower bound fails at state "a"`},
	} {
		code, output := judge(t, c.apply(t, tinyText), tinyProof)
		c.expect(t, code, output)
	}
}

func TestCertificateIsRead(t *testing.T) {
	ask := func(threshold, answer string) string {
		return `"state": "a", "threshold": "` + threshold + `", "answer": "` + answer + `", "flags"`
	}
	zeros := strings.Repeat("0", 1_000_000)
	changes := []change{
		{"{", "\ufeff \r\n{", valid, "every state's value lies within"},
		{`"flags"`, ask("20/13", "yes"), valid, `"a" is at least 20/13: the answer is yes`},
		{`"flags"`, ask("1.54", "no"), valid, `"a" is below 1.54: the answer is no`},
		{`"flags"`, ask("20/13", "no"), invalid, "do not give the answer"},
		{`"flags"`, ask("1.54", "yes"), invalid, "do not give the answer"},
		{`"flags"`, `"answer": "yes", "flags"`, invalid, "A question needs"},
		{`"a": "20/13"`, `"\u0061": "2\u0030\/13"`, valid, ""},
		{`"20/13"`, `"20` + zeros + `/13` + zeros + `"`, valid, ""},
		{`"20/13"`, `"20` + zeros + `1/13` + zeros + `0"`, invalid, "lower bound fails"},
		{`"b": "0"}, "upper"`, `"b": "−1e-30"}, "upper"`, invalid, `lower bound fails at state "a"`},
		{`"b": "0"}, "upper"`, `"b": "0", "c": "0"}, "upper"`, invalid, `"c" does not exist`},
		{`"b": "0"}, "upper"`, `"b": "0", "\u0062": "0"}, "upper"`, unreadable, "repeats"},
		{`"b": "0"}, "upper"`, `"\ud800": "0"}, "upper"`, unreadable, "surrogate"},
		{`"flags"`, `"upper": {}, "flags"`, unreadable, "repeats"},
		{`"flags"`, `"flag"`, unreadable, "unknown"},
		{`"2/5"`, strings.Repeat("[", 100_000), unreadable, "too deeply"},
		{`"0.7"`, `0.7`, unreadable, "proof.json:3"},
		{`"0.7"`, `null`, unreadable, ""},
		{`"centre"}]}`, `"centre"}]} {}`, unreadable, "text after"},
		{`"centre"}]}`, `"centre"}`, unreadable, ""},
		{"DIGEST", "sha256:0", invalid, "another model"},
		{"certificate/1", "certificate/4", unreadable, "not covered"},
	}
	for _, same := range []string{".7", "+0.70", "7e-1", "0.07E+1", "7.e−1", "007/010", "0.7000000000000000000000000"} {
		changes = append(changes, change{"0.7", same, valid, ""})
	}
	for _, bad := range []string{"", ".", "0x7/10", "7/0", "7/-10", "0.7/1", "--0.7", "0_7", "7e", " 0.7", "7e-99999999999"} {
		changes = append(changes, change{"0.7", bad, unreadable, "not a number"})
	}
	for _, c := range changes {
		code, output := judge(t, tinyText, c.apply(t, tinyProof))
		c.expect(t, code, output)
	}
}

// The example of docs/certificates.md, with each way in which a list can be wrong.
func TestTheCompactFormIsRead(t *testing.T) {
	const text = "rmdp-model/3 1 cost worst until\nstate 4:home end\naction 0: point\n0 0 1\nstate 4:lost\naction 0: point\n1 0 1\n" +
		"state 1:s\naction 2:go point\n0 5 1\naction 4:wait point\n2 0 1\n"
	const proof = `{"format": "rmdp-certificate/3", "model": "DIGEST", "lower_list": ["0", "inf", "5"],
		"upper": {"home": "0", "lost": "inf", "s": "5"}, "upper_total": {"second_list": [-2, "6"]}}`
	for _, c := range []change{
		{"{", "{", valid, "every state's value"},
		{`"model"`, `"state": "lost", "relation": "<", "threshold": "9", "answer": "no", "model"`, valid, `"lost" is at least 9: the answer is no`},
		{`"model"`, `"state": "s", "relation": "<=", "threshold": "5", "answer": "yes", "model"`, valid, `"s" is at most 5: the answer is yes`},
		{`"model"`, `"state": "s", "relation": ">", "threshold": "5", "answer": "yes", "model"`, invalid, "do not give the answer"},
		{`"5"]`, `0]`, valid, ""},
		{`"5"]`, `1]`, invalid, `lower bound fails at state "s"`},
		{`"5"]`, `2]`, unreadable, "no earlier string"},
		{`"5"]`, `00]`, unreadable, "starts with 0"},
		{`"5"]`, `-0]`, unreadable, "no state"},
		{`"5"]`, `-1]`, invalid, "every state needs both"},
		{`"5"]`, `"5", 0]`, invalid, "goes past"},
		{`[-2, "6"]`, `[-1, "6"]`, invalid, `upper bound fails at state "s"`},
		{`[-2, "6"]`, `[-2, "inf"]`, unreadable, "not a number"},
		{`"upper":`, `"lower": {"s": "5"}, "upper":`, unreadable, "repeats"},
	} {
		code, output := judge(t, text, c.apply(t, proof))
		c.expect(t, code, output)
	}
}

// A state that can wait for ever satisfies l ≤ Tl with l = 1, and is worth only what its other action gives.
func TestWaitingProvesNothing(t *testing.T) {
	const text = "rmdp-model/2 1 reward worst reach\nstate 4:goal target\naction 0: point\n0 0 1\nstate 4:lost\naction 0: point\n1 0 1\n" +
		"state 5:start\naction 2:go point\n0 0 1/2\n1 0 1/2\naction 4:wait point\n2 0 1\n"
	for _, c := range []struct {
		bound, action string
		code          int
	}{{"1/2", "go", valid}, {"1/2", "wait", invalid}, {"1", "wait", invalid}, {"0.51", "go", invalid}} {
		proof := fmt.Sprintf(`{"format": "rmdp-certificate/2", "model": "DIGEST", "state": "start", "threshold": %[1]q, "answer": "yes",
			"lower": {"goal": "1", "lost": "0", "start": %[1]q}, "ranks": {"start": "1"},
			"lower_witnesses": [{"state": "start", "action": %[2]q, "rule": "centre"}]}`, c.bound, c.action)
		if code, output := judge(t, text, proof); code != c.code {
			t.Errorf("%+v: got %s", c, output)
		}
	}
}

// Many states, and one with as many actions and as many successors. State i of n is worth i·7919 mod n, a
// permutation. At the hub, an L1 ball of radius 2 lets nature pick the dearest.
func TestNothingUsesTheStack(t *testing.T) {
	const n = 100_000
	var text, bounds, witnesses, edges, actions strings.Builder
	for i := range n {
		name, cost := strconv.Itoa(n+i), i*7919%n
		fmt.Fprintf(&text, "state 6:%s\naction 0: point\n%d %d 1\n", name, i, cost)
		fmt.Fprintf(&edges, "%d %d 1/%d\n", i, cost, n)
		fmt.Fprintf(&actions, "action 6:%s point\n%d %d 1\n", name, i, n)
		fmt.Fprintf(&bounds, `%q: "%d", `, name, cost)
		fmt.Fprintf(&witnesses, `{"state": %q, "rule": "centre"}, `, name)
	}
	whole := fmt.Sprintf("rmdp-model/1 0 cost worst\n%sstate 3:hub\naction 0: ball 1 2\n%s%s", &text, &edges, &actions)
	for bound, want := range map[int]int{n - 1: valid, n - 2: invalid} {
		proof := fmt.Sprintf(`{"format": "rmdp-certificate/1", "model": "DIGEST", "state": "hub", "threshold": "%d", "answer": "no",
			"upper": {%s"hub": "%d"}, "upper_witnesses": [%s{"state": "hub", "rule": "l1"}]}`, n, &bounds, bound, &witnesses)
		if code, output := judge(t, whole, proof); code != want {
			t.Errorf("with the bound %d: %s", bound, output)
		}
	}
}
