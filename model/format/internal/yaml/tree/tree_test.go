package tree

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/fault"
)

var background = context.Background()

// blind is a measure that does not look.
func blind(*Node) (rows, edges int64) { return 1, 1 }

// show writes all that a reader can see of a node.
func show(t testing.TB, doc *Document, n Node, out *strings.Builder) {
	if n.Kind != Deferred {
		fmt.Fprintf(out, "(%d@%d%q", n.Kind, n.Line, n.Text)
	} else {
		fmt.Fprintf(out, "(%d@%d\"\"", Mapping, n.Line)
		cursor := doc.Cursor
		for i, key := range doc.Keys {
			value, err := cursor.Value(key)
			if err != nil {
				t.Fatalf("state %d cannot be read again: %v", i, err)
			}
			show(t, doc, Node{Text: key.Name, Line: key.Line}, out)
			show(t, doc, *value, out)
		}
	}
	for _, item := range n.Items {
		if out.Len() < 1<<20 {
			show(t, doc, item, out)
		}
	}
	out.WriteString(")")
}

func shown(t testing.TB, doc *Document) string {
	var out strings.Builder
	show(t, doc, doc.Root, &out)
	return out.String()
}

// agree fails unless a text, read as YAML, gives the library's tree or the library's fault. It reports whether the text is valid.
func agree(t testing.TB, text string) bool {
	t.Helper()
	top, _, wantErr := readWhole(background.Err, text, 0)
	for _, from := range []int{math.MaxInt, 0} {
		doc, err := parseYAML(background, text, blind, from)
		switch {
		case err == nil && wantErr == nil:
			if got, want := shown(t, doc), shown(t, top); got != want {
				t.Fatalf("%q:\n got %s\nwant %s", text, got, want)
			}
		case err == nil || wantErr == nil:
			t.Fatalf("%q:\n got %v\nwant %v", text, err, wantErr)
		case strings.Contains(err.Error(), "control character U+"): // the library may meet another fault first
		case from > 0 && err.Error() != wantErr.Error():
			t.Fatalf("%q:\n got %v\nwant %v", text, err, wantErr)
		}
	}
	return wantErr == nil
}

// written has what programs write, and people. The parser reads each alone, a state at a time.
var written = []string{
	"discount: 9/10\nstates:\n  a: {cost: 1, next: {a: 1/2, \"b c\": [0.1, 0.5]}}\n  \"b c\":\n    actions:\n      go: {next: {a: {p: 1, cost: -2}}}\n",
	"# note\n%YAML 1.2\n--- # start\nstates: # all\n\n  # first\n  a:   # why\n    next:\n      a: 1 # sure\n# last\n  b:\ntarget: [a , b,]\n...\n",
	"states:\n  '0':\n    next:\n      '0':\n      - 0.1\n      - 0.5\n      'it''s': !!python/tuple\n      - 1.0e-05\n      - .inf\n    scenarios:\n    - a: 1\n      b: 0\n    - {a: 1}\n    -\n      - - x\ntarget:\n- '0'\nthreshold: 1\n",
	"{discount: 0.9, initial: a long\n    name, states: {? a long\n      name : {cost: 1, next: {\n        b: !!python/tuple [0.1,\n          1]}}, ? '' : {}, b: []},\n  threshold: 3}\n",
	"states:\n  a: &id001\n    next: &id002 {a: 1}\n  b: *id001\n  c: {<<: [*id001], next: *id002}\n  d: &id002 x\n  *id002 : *id002\nradius: *id002\n",
	"states:\n  ? " + strings.Repeat("long ", 300) + "\n    name\n  : next:\n      \"\\xE9\\u20AC\\U0001F680\\/\\\\/\\N\\_\": \"a\\\n        \\ b\n\n        c\"\n  ? \"x\"\n  :\n    actions: {}\n",
	"discount:\t0.9\t# why\nstates:\t\n  a:\t{cost:\t1,\tnext: [a]}\t\n  b: 'x'\t# why\n",
	"{STATES: !!map {\n\t\"a\":1, b:\t-1, c: a:b, é: http://x#y,\n}}\n",
}

// unusual has states that only the library reads, one at a time.
var unusual = []string{
	"states:\n  a: 1\n  b:\n    name: |\n      text\n\n# note\n  c: >-\n   x\n  d: {a, b: }\n  e:\t[a: 1]\t\n  f:\n  - !!str\n  g: ok\nradius: 1\n",
}

// others the library reads whole, or refuses.
var others = []string{
	"", "# nothing", "---\n---\nstates: {}\n---\n", "a: 1\n---\nb: 2\n", "%TAG ! tag:x,2000:\n---\nstates: {a: \"\\/\"}", "%YAML 1.2\n---\nx: |\n \\/\n", "%YAML 2.0\n---\n",
	"states: &all\n  a: 1\nb: *all\n", "states:\n  <<: {a: 1}\n  ? [1]\n  : 2\n", "states: {a: 1\u2028}", "a: \x01", "&a [*a]", "a: *b", "\ta: 1",
	"states:\n  a: 1\n  b: {\n  c: 2\n", "states:\n  a: 1\n  b: 2\n  c: 3\n  d: 4\n e: 5\n", "a: !!python/object:x {b: !c 1}", "a: !!binary |\n  AA==\n",
}

func TestTheParserAloneReadsWhatProgramsWrite(t *testing.T) {
	for _, text := range slices.Concat(written, unusual) {
		doc, err := newParser(background, text, blind).document((*parser).yamlRoot)
		if err != nil || len(doc.Keys) == 0 || !agree(t, text) {
			t.Errorf("%.300q: %v", text, err)
		}
	}
	for _, text := range written {
		p := newParser(background, text, blind)
		if p.yamlRoot(); p.byLibrary > 0 {
			t.Errorf("%.300q: %d states went to the library", text, p.byLibrary)
		}
	}
}

func FuzzYAMLAgainstTheLibrary(f *testing.F) {
	for _, text := range slices.Concat(written, unusual, others) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if utf8.ValidString(text) {
			agree(t, text)
		}
	})
}

// byJSONText is what show writes of a JSON text, by the tokens of jsontext.
func byJSONText(text string) (shown string, valid bool) {
	var out strings.Builder
	decoder := jsontext.NewDecoder(strings.NewReader(text), jsontext.AllowDuplicateNames(true))
	for {
		token, err := decoder.ReadToken()
		if err != nil || decoder.StackDepth() > maxDepth {
			return "", false
		}
		switch line := lineAt(text, int(decoder.InputOffset())); token.Kind() {
		case '}', ']':
			out.WriteString(")")
		case '{':
			fmt.Fprintf(&out, "(%d@%d\"\"", Mapping, line)
		case '[':
			fmt.Fprintf(&out, "(%d@%d\"\"", Sequence, line)
		default:
			fmt.Fprintf(&out, "(%d@%d%q)", Scalar, line, token.String())
		}
		if decoder.StackDepth() == 0 {
			_, err := decoder.ReadToken()
			return out.String(), errors.Is(err, io.EOF)
		}
	}
}

// agreeAsJSON fails unless valid JSON has the tree of jsontext, and what the JSON parser takes beyond it has the YAML library's.
func agreeAsJSON(t testing.TB, text string) {
	t.Helper()
	doc, err := newParser(background, text, blind).document((*parser).jsonRoot)
	want, valid := byJSONText(text)
	if valid && err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	if err != nil {
		return
	}
	if stopped, _ := checkCharacters(text); !valid {
		top, _, err := readWhole(background.Err, text, 0)
		if err != nil || stopped != nil {
			return
		}
		want = shown(t, top)
	}
	if got := shown(t, doc); got != want {
		t.Fatalf("%q:\n got %s\nwant %s", text, got, want)
	}
}

var writtenJSON = []string{
	`{"discount": 0.9, "states": {"\ud83d\ude80\/": {"next": {"a": [1e-5, -0.0]}}, "<<": {}, "b": [true, null]}, "target": []}`,
	"{\n\t\"norm\": Infinity,\n\t\"states\"\n:{\n\"a\":{\"reward\":-Infinity,\"p\":1/2,},\n\n\"é\" : NaN\n}}\n",
}

func FuzzJSONAgainstTheLibraries(f *testing.F) {
	for _, text := range writtenJSON {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if utf8.ValidString(text) && startsLikeJSON(text) {
			agreeAsJSON(t, text)
		}
	})
}

func TestFaultsOfSyntaxAreOnTheirLine(t *testing.T) {
	var states strings.Builder
	for s := range 50 {
		fmt.Fprintf(&states, "  s%d: {next: {s0: 1}}\n", s)
	}
	long := "states:\n" + states.String()
	for text, want := range map[string]string{
		long + " x: 1\n": "line 52: this is not valid YAML",
		long + "  x: {a: 1}}\n" + states.String():     "line 52: this is not valid YAML",
		long + "  x: {a: 1\n" + states.String():       "line 53: this is not valid YAML",
		long + "\tx: 1\n":                             "line 52: this is not valid YAML",
		long + "  x: *y\n":                            "line 52: this is not valid YAML: unknown anchor",
		long + "  x: \"\\d\"\n":                       `line 52: this is not valid YAML: found unknown escape character; write the character itself`,
		long + "  x: \x1b\n":                          "line 52: this is not valid YAML: it has the control character U+001B",
		long + "  x: !!python/name:f ''\n":            `line 52: the tag "!!python/name:f" stands for a Python object`,
		long + "---\na: 1\n":                          "line 52: a second YAML document",
		"{\"a\": \"\\ud83d\\ude80\",\n\"b\": [1\n":    "line 3: this is not valid JSON: the file ends too early",
		"{\"a\": 1,\n\"b\": {}\n\"c\": 2}":            `line 3: this is not valid JSON at "\"c\": 2}"`,
		"{\"a\": 1,\n\"b\": 2// two\n}":               "line 2: JSON has no //",
		"// model\n{}":                                "line 1: JSON has no //",
		"{\"actions\": {\n/* first */ \"go\": {}}}\n": "line 2: JSON has no //",
	} {
		for _, from := range []int{math.MaxInt, 0} {
			if _, err := parse(background, text, blind, from); !strings.HasPrefix(fmt.Sprint(err), want) {
				t.Errorf("%q, from %d:\n got %v\nwant %s", strings.TrimPrefix(text, long), from, err, want)
			}
		}
	}
}

func TestPastTheLibrarysLimitTheFeatureIsNamed(t *testing.T) {
	padding := strings.Repeat("#"+strings.Repeat(" ", 1<<16)+"\n", maxWhole>>16)
	for text, want := range map[string]string{
		"a: 1\nb: |\n  x\n":                 "line 2: the model is past the limit of 64 MiB for YAML that cannot be read a state at a time: here it has a block scalar",
		"states:\n  a: 1\n  b: ]\nc: 1\n":   "line 3: this is not valid YAML",
		"states:\n  a: 1\n  b: |\n   x\nc:": "<nil>",
	} {
		if _, err := Parse(background, text+"\n"+padding, blind); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestJunkThatWillNotFitGetsAMessage(t *testing.T) {
	junk := []string{"[" + strings.Repeat("1,", 2<<20) + "]", "{" + strings.Repeat("a,", 2<<20) + "}", "{\"states\": {" + strings.Repeat(`"":1,`, 4<<20) + "}}"}
	debug.FreeOSMemory()
	var used runtime.MemStats
	runtime.ReadMemStats(&used)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(used.Sys-used.HeapIdle) + 64<<20))
	for _, text := range junk {
		if _, err := Parse(background, text, blind); !errors.Is(err, fault.ErrLimit) || !strings.Contains(err.Error(), "memory") {
			t.Errorf("%.20q: got %v", text, err)
		}
	}
}

func TestAliasesCountAsWrittenOut(t *testing.T) {
	text := "a0: &x0 " + strings.Repeat("x", 1100) + "\n"
	for i := range 20 {
		text += fmt.Sprintf("a%d: &x%[1]d [*x%d, *x%[2]d]\n", i+1, i)
		// The aliases so far stand for 2 + 4 + ... + 2^(i+1) copies of a little over 1 KiB.
		if _, err := Parse(background, text, blind); errors.Is(err, fault.ErrLimit) != (i+2 >= 20) {
			t.Errorf("%d doublings: got %v", i+1, err)
		}
	}
}

func TestParsingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	cancel()
	var states strings.Builder
	for s := range 1 << 13 {
		states.WriteString("  s" + strconv.Itoa(s) + ": 1\n")
	}
	for _, text := range []string{"states:\n" + states.String(), "{\"a\": [" + strings.Repeat("1,", 1<<17) + "]}", "a: |\n x\n", "states:\n  a: 1\n  b: |\n   x\n"} {
		if _, err := Parse(ctx, text, blind); !errors.Is(err, context.Canceled) {
			t.Errorf("%.20q: got %v", text, err)
		}
	}
}
