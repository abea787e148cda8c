package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
)

func TestQuestionsAreReadAndCompared(t *testing.T) {
	root := t.TempDir()
	folder := filepath.Join(root, "mdp", "walk")
	sample.Must(t, os.MkdirAll(folder, 0o777))
	sample.Must(t, os.WriteFile(filepath.Join(folder, "w.props"), []byte("const B;\n\"a\": Pmax=? [F<=B x=1];\n\"b\": P>=1 [F x=1];\n\"c\": Tmin=? [F x=1]"), 0o666))
	sample.Must(t, os.WriteFile(filepath.Join(folder, "index.json"), []byte(`{"files": [{"original-file": "other.modest"},
		{"original-file": ["w.prism", "w.props"], "open-parameter-values": [{"values": [{"name": "B", "value": 2}], "states": [{"number": 7}], "results": [
		{"property": "a", "value": {"num": 1, "den": 3, "approx": 0.33}, "note": "Storm/exact"}, {"property": "b", "value": true}, {"property": "c", "value": 4.01}]}]}]}`), 0o666))
	q, err := readQuestions(root)
	sample.Must(t, err)
	if len(q) != 3 || q[0].String() != "w.prism B=2 a" || q[0].text != "const B; Pmax=? [F<=B x=1]" || q[0].states != 7 {
		t.Fatalf("got %+v", q)
	}
	outcomes := []outcome{
		{question: q[0], result: result{Lower: "0.3333", Upper: "0.3334"}}, {question: q[1], result: result{Answer: "yes"}},
		{question: q[2], result: result{Lower: "4", Upper: "4"}}, {question: q[2], missed: "out of time"},
	}
	if text, sound := table(outcomes); !sound || !strings.Contains(text, "| walk | 4 | 3 | 2 of 3 | 0 | 0.0 s | 1 out of time |") || !strings.Contains(text, inexact) {
		t.Errorf("got %s", text)
	}
	outcomes[0].Upper = "0.33333333333333333333"
	if text, sound := table(outcomes); sound {
		t.Errorf("a contradiction passes: %s", text)
	}
}
