package rmdp_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
)

// floors orders the parts of the module from the bottom up. A part is a folder
// with those below it that are no parts themselves; * stands for each folder
// that is not named. A package imports only from its own part and from lower floors.
var floors = [][]string{
	{"internal/parallel", "internal/graph"},
	{"internal/exact"},
	{"internal/fault"},
	{"internal/memory"},
	{"internal/text"},
	{"internal/*"},
	{"internal/language"},
	{"internal/flat"},
	{"internal/draft", "internal/policy"},
	{"model", "rootsum", "internal/chart"},

	{"model/format/internal/reading", "model/format/internal/writing"},
	{"model/format/internal/explicit"},
	{"model/format/internal/*"},
	{"model/format", "model/family"},

	{"certificate", "reductions"},

	{"solver/internal/*"},
	{"solver/internal/ball", "solver/internal/enclosure"},
	{"solver/internal/sweep", "solver/internal/task"},
	{"solver/internal/nature"},
	{"solver/internal/witness"},
	{"solver/internal/iterate", "solver/internal/refine", "solver/internal/report"},
	{"solver/internal/discounted", "solver/internal/horizon", "solver/internal/reach"},
	{"solver", "etr"},
	{"internal/solution"},

	{"sensitivity", "estimate"},
	{"."},
	{"internal/sample", "cmd/internal/*"},
	{"cmd/internal/cli"},
	{"cmd/*", "tools/*"},
}

// walls keep a folder from parts that are lower than its own. What judges the solver shares no mathematics with it.
var walls = map[string][]string{
	"certificate": {"solver", "etr", "internal/linear", "model/format"},
	"etr":         {"solver", "internal/linear", "model/format"},
	"solver":      {"model/format", "model/family", "reductions", "estimate"},
}

func within(folder, top string) bool { return folder == top || strings.HasPrefix(folder, top+"/") }

// partOf returns a package's part and floor, or the floor -1.
func partOf(folder string) (part string, floor int) {
	for part = folder; ; part = path.Dir(part) {
		for _, name := range []string{part, path.Dir(part) + "/*"} {
			if floor = slices.IndexFunc(floors, func(parts []string) bool { return slices.Contains(parts, name) }); floor >= 0 {
				return part, floor
			}
		}
		if path.Dir(part) == "." {
			return part, -1
		}
	}
}

func mayImport(from, to string) bool {
	for top, barred := range walls {
		if within(from, top) && slices.ContainsFunc(barred, func(b string) bool { return within(to, b) }) {
			return false
		}
	}
	fromPart, fromFloor := partOf(from)
	toPart, toFloor := partOf(to)
	return toFloor >= 0 && (fromPart == toPart || toFloor < fromFloor)
}

func TestImportsPointDown(t *testing.T) {
	seen := 0
	sample.Must(t, fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.ContainsAny(entry.Name()[:1], "._") || entry.Name() == "vendor" || entry.Name() == "testdata"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		if _, floor := partOf(path.Dir(name)); floor < 0 {
			t.Errorf("%s is on no floor", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if to, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "example.org/rmdp"); ours {
				if seen++; !mayImport(path.Dir(name), path.Clean("."+to)) {
					t.Errorf("%s imports %s, which is not on a lower floor or is behind a wall", name, spec.Path.Value)
				}
			}
		}
		return nil
	}))
	if seen == 0 {
		t.Error("no import was found")
	}
}

func TestTheFloorsForbid(t *testing.T) {
	for _, pair := range [][2]string{
		{"model/format/internal/drn", "model/format/internal/prism"},
		{"model/format/internal/new", "model/format/internal/yaml/tree"},
		{"model/format/internal/explicit", "model/format/internal/drn"},
		{"solver/internal/nature", "solver/internal/refine"},
		{"solver/internal/new", "solver"},
		{"certificate", "solver"},
		{"certificate/internal/new", "internal/linear"},
		{"etr", "solver/internal/nature"},
		{"internal/linear", "internal/flat"},
		{"solver", "internal/sample"},
		{"solver", "new"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}
