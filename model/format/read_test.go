package format_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

var (
	background = context.Background()
	half       = model.Flags{Discount: "1/2"}
)

func read(name, text string, flags model.Flags) (*model.Model, []string, error) {
	return format.Read(background, strings.NewReader(text), name, flags)
}

func mustRead(t sample.Fataler, name, text string, flags model.Flags) *model.Model {
	t.Helper()
	m, _, err := read(name, text, flags)
	sample.Must(t, err)
	return m
}

// meaning is all that two readings of one model must share.
func meaning(t sample.Fataler, m *model.Model) string {
	canonical, _ := flat.Of(m).Canonical()
	digest, err := canonical.Digest(background)
	sample.Must(t, err)
	return fmt.Sprintf("%q, initial %d, threshold %v, %s", m.States(), m.Initial(), m.Threshold(), digest)
}

func asYAML(t sample.Fataler, m *model.Model) string {
	var out strings.Builder
	sample.Must(t, format.WriteYAML(background, &out, m))
	return out.String()
}

// mustMean fails unless a model is the one that a YAML text spells out.
func mustMean(t *testing.T, got *model.Model, want string) {
	t.Helper()
	if meaning(t, got) != meaning(t, sample.YAML(t, want)) {
		t.Errorf("got\n%s\nwant\n%s", asYAML(t, got), want)
	}
}

// mustRefuse fails unless each text gets an error with the given part.
func mustRefuse(t *testing.T, name string, flags model.Flags, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if _, _, err := read(name, text, flags); !strings.Contains(fmt.Sprint(err), fault.Reword(want)) {
			t.Errorf("%.200q:\n got %v\nwant %s", text, err, want)
		}
	}
}

// mustWarn fails unless there is just one warning, with the given part, or none for an empty one.
func mustWarn(t *testing.T, warnings []string, want string) {
	t.Helper()
	if len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), fault.Reword(want)) {
		t.Errorf("got the warnings %q, want one with %q", warnings, want)
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text) // a buffer cannot fail
	_ = w.Close()
	return out.String()
}

// archive packs files, given as a name and a text each.
func archive(files ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for file := range slices.Chunk(files, 2) {
		_ = w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}) // a buffer cannot fail
		_, _ = io.WriteString(w, file[1])
	}
	_ = w.Close()
	return out.String()
}

func wide(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		pair := []byte{byte(unit), byte(unit >> 8)}
		if bigEndian {
			slices.Reverse(pair)
		}
		out = append(out, pair...)
	}
	return string(out)
}

// saved returns a text in the forms in which editors and tools save it.
func saved(text string) map[string]string {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"CRLF": crlf, "CR": strings.ReplaceAll(text, "\n", "\r"), "blank lines": "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"no final newline": strings.TrimSpace(text), "byte-order mark": "\ufeff" + text, "Ctrl-Z": crlf + "\x1a",
		"UTF-16": wide("\ufeff"+crlf, false), "UTF-16 BE": wide("\ufeff"+text, true), "UTF-16 unmarked": wide(text, false),
		"Windows-1252": strings.ReplaceAll(text, "é", "\xe9"), "minus sign": strings.ReplaceAll(text, "-2", "−2"), "gzip": gzipped(crlf),
		"tar": archive("._m", "\x00", "folder/m", text), "tar.gz": gzipped(archive("m", text)),
	}
}

func TestEveryReaderTakesFilesAsSaved(t *testing.T) {
	for name, text := range map[string]string{
		"m.yaml": "states:\n  é: {cost: -2, next: {é: 1}}\n",
		"m.json": "{\"states\":\n\t{\"é\": {\"cost\": \"-2\", \"next\": {\"é\": 1}}}}\n",
		"m.csv":  "idstatefrom,idaction,idstateto,probability,reward\né,0,é,1,-2\n",
		"m.drn":  "@type: DTMC\n@nr_states\n1\n@model\nstate 0 [-2]\n action é\n  0 : 1\n",
	} {
		want := meaning(t, mustRead(t, name, text, half))
		for form, variant := range saved(text) {
			for _, file := range []string{name, "by-content"} {
				if m, _, err := read(file, variant, half); err != nil || meaning(t, m) != want {
					t.Errorf("%s as %s, named %s: %v", name, form, file, err)
				}
			}
		}
	}
}

func TestWhatIsNotAModelIsNamed(t *testing.T) {
	mustRefuse(t, "file", model.Flags{Discount: "1/2", Target: "1"}, map[string]string{
		"PK\x03\x04 sheet": "save the sheet as CSV", "\x00\x00\x00\x01": "not a text file", gzipped("states: {}")[:15]: "cannot be read",
		"# é\n# \xe9\n": "file:2: the encoding", wide("\ufeffab", false) + "\x00": "UTF-16 text is damaged",
		"threshold 5\nterms 2 3": "ROOT-SUM instance", `{"format": "rmdp-certificate/1"}`: "a certificate, not a model", "": "empty",
		"\x93NUMPY\x01\x00": "NumPy", "PK\x03\x04\x00P.npy": "NumPy", "\x89HDF\r\n\x1a\n": "HDF5", "CDF\x02\x00": "NetCDF", "MATLAB 7.3 MAT-file": "Matlab",
		"BZh41AY&SY": "bzip2", gzipped(gzipped("states:")): "twice", gzipped(archive("index.json", "{}")): "UMB", "m = sparse(3,3);\n": "Matlab script",
		"STATES 2\nTRANSITIONS 2\n1 2 1.0\n": "MRMC", "2\n1\n1\n1\n0 0 1 0.5 1.0\n": "bmdp", "0=east\n1=south\n": "PRISM strategy", "(0,1)=east\n": "states=false",
		"idstate,idaction\n0,1\n": "with --policy", archive("a.drn", drn, "b.drn", drn): "several files", archive("m.lab", "0=\"init\""): "unpack it",
	})
	for _, name := range []string{"log.csv", "standard input"} {
		mustRefuse(t, name, model.Flags{}, map[string]string{
			"s,a,r,sp\n0,0,1,1\n": "rmdp estimate", "state;next_state;cost\n0;1;2\n": "rmdp estimate", "idstatefrom,idaction,idstateto,reward\n": "rmdp estimate",
		})
	}
	for name, want := range map[string]string{"a.pexp": ".pexp", "a.srew.gz": "give the .tra", "a.jani": "export it", "a.umb": "UMB"} {
		mustRefuse(t, name, half, map[string]string{"1 1": want})
	}
}

func TestFlagsThatCannotApplyAreRefused(t *testing.T) {
	const yaml = "{discount: 0, states: {a: {reward: 1, next: {a: 1}}}}"
	for want, flags := range map[string]model.Flags{
		"no reward structures": {Reward: "time"}, `--target: unknown state "goal"`: {Target: "goal"}, "--avoid needs a target": {Avoid: "a"}, "has no columns": {Ignore: "done"}, "no outcomes": {Outcome: "1"}, "--minimize does not apply": {Minimize: true},
		`did you mean "yaml"`: {Format: "yamll"}, "is the factor 100/103": {Discount: "3%"}, "--tolerance 2 is out": {Tolerance: "2"},
		`--state: unknown state "b"`: {State: "b"}, "--norm: the norm cannot": {Norm: "1.5"}, "--radius: the radius -1": {Radius: "-1"},
	} {
		mustRefuse(t, "m.yaml", flags, map[string]string{yaml: want})
	}
}

func TestFlagsThatChangeNothingAreNamed(t *testing.T) {
	const ball, box = "{discount: 0, states: {a: {next: {a: 1, b: 0}}, b: {next: {b: 1}}}}", "{discount: 0, states: {a: {next: {a: [0, 1], b: [0, 1]}}, b: {next: {b: 1}}}}"
	for _, c := range []struct {
		text  string
		flags model.Flags
		want  string
	}{
		{ball, model.Flags{Norm: "2"}, "--norm changes nothing: every radius is 0"},
		{ball, model.Flags{Nature: "best"}, "--nature changes nothing"},
		{ball, model.Flags{Rectangular: "state"}, "--rectangular changes nothing"},
		{box, model.Flags{Radius: "1"}, "--radius changes nothing"},
		{"{discount: 0, states: {a: {next: {a: 1}}}}", model.Flags{Radius: "1"}, "--radius changes nothing: every row has one successor"},
		{box, model.Flags{Nature: "best"}, ""},
		{ball, model.Flags{Norm: "2", Radius: "1", Nature: "best", Rectangular: "state"}, ""},
	} {
		_, warnings, err := read("m.yaml", c.text, c.flags)
		sample.Must(t, err)
		mustWarn(t, warnings, c.want)
	}
}

func TestATargetMeansTheSameInEveryFormat(t *testing.T) {
	const want = `{horizon: 4, target: [1, 3], avoid: [2], objective: minimize, states: {0: {actions: {0: {next: {1: 1/2, 2: 1/2}}}}, 1: {}, 2: {}, 3: {}}}`
	for name, text := range map[string]string{
		"m.yaml": `{states: {0: {actions: {0: {reward: 3, next: {1: 1/2, 2: 1/2}}}}, 1: {next: {0: 1}}, 2: {next: {1: 1}}, 3: {next: {3: 1}}}}`,
		"m.csv":  "state,action,next_state,probability\n0,0,1,1/2\n0,0,2,1/2\n2,0,3,1\n",
		"m.drn":  "@type: MDP\n@nr_states\n4\n@model\nstate 0 [3]\n action 0\n 1 : 1/2\n 2 : 1/2\nstate 1\nstate 2\n action 0\n 1 : 1\nstate 3",
	} {
		m, warnings, err := read(name, text, model.Flags{Target: "1, 3", Avoid: "2,3", Horizon: "4", Minimize: true})
		sample.Must(t, err)
		mustMean(t, m, want)
		mustWarn(t, warnings, map[bool]string{true: "payoffs aside"}[name != "m.csv"])
	}
}
