package prism

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/reading"
)

// besides are the paths of the files beside a .tra file.
type besides struct {
	labels, states string
	rewards        map[int]rewardFiles // by their number, which is 0 if they have none
	passed         []string            // reward files that another model could own
}

type rewardFiles struct{ states, transitions string }

// findBeside lists the files that share the stem of a .tra file, compressed or not.
func findBeside(path string) (besides, error) {
	files := besides{rewards: map[int]rewardFiles{}}
	folder, stem := filepath.Split(reading.CutGzip(path))
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	listing, err := os.ReadDir(cmp.Or(folder, "."))
	if err != nil {
		return files, fault.System(err, "the folder cannot be listed to find rewards and labels", "check its permissions")
	}
	found := map[string]string{} // paths, by what follows the stem
	for _, entry := range listing {
		tail, shares := strings.CutPrefix(reading.CutGzip(entry.Name()), stem)
		// A plain file is listed before its .gz, and an extension in capitals counts only if there is no exact one.
		if lower := strings.ToLower(tail); shares && (found[lower] == "" || tail == lower && !strings.HasSuffix(reading.CutGzip(found[lower]), lower)) {
			found[lower] = folder + entry.Name()
		}
	}
	files.labels, files.states = found[".lab"], found[".sta"]
	for _, tail := range slices.Sorted(maps.Keys(found)) {
		digits, extension, _ := strings.Cut(tail, ".")
		number, err := strconv.ParseUint(cmp.Or(digits, "0"), 10, 16)
		switch {
		case err != nil || strings.HasPrefix(digits, "0") || extension != "srew" && extension != "trew":
		case ofAnotherModel(digits, found):
			files.passed = append(files.passed, filepath.Base(found[tail]))
		default:
			files.rewards[int(number)] = rewardFiles{found[digits+".srew"], found[digits+".trew"]}
		}
	}
	if _, plain := files.rewards[0]; plain && len(files.rewards) > 1 {
		return files, fault.New("both numbered and unnumbered reward files lie beside the model", "remove those of an older export")
	}
	return files, nil
}

// ofAnotherModel reports whether numbered files belong to a longer stem, as grid12.srew does to grid1.tra.
func ofAnotherModel(digits string, found map[string]string) bool {
	for end := range len(digits) {
		if found[digits[:end+1]+".tra"] != "" {
			return true
		}
	}
	return false
}

// readBeside completes a draft with the labels and the rewards.
func (t *transitions) readBeside(ctx context.Context, d *reading.Draft, deadlocks []int32) (err error) {
	var files besides
	if t.OnDisk {
		files, err = findBeside(t.Name)
		if err != nil {
			return err
		}
	}
	if err := withFile(ctx, files.labels, "labels", t.readLabels); err != nil {
		return err
	}
	if t.Flags.Variables {
		if files.states == "" {
			return fault.New("--variables needs the .sta file beside the .tra", "export it with PRISM (-exportmodel model.all), or leave out --variables")
		}
		if err := withFile(ctx, files.states, "states", t.readValuations); err != nil {
			return err
		}
		d.Names = t.Names
	}
	d.Unread = len(files.rewards) > 0
	var needed []flat.Structure
	if t.Flags.Target == "" {
		needed, err = t.structures(ctx, files)
		if err != nil {
			return err
		}
	}
	return explicit.Complete(t.Job, d, t.Labels, deadlocks, needed)
}

// structures returns the reward structures that are needed.
func (t *transitions) structures(ctx context.Context, files besides) ([]flat.Structure, error) {
	if len(files.passed) > 0 {
		t.Warn("%s passed over, since another .tra file in the folder could own it: %s; move that model away if the rewards are this one's",
			fault.Count(len(files.passed), "reward file is", "reward files are"), fault.List(files.passed))
	}
	var offered []flat.Structure
	for _, number := range slices.Sorted(maps.Keys(files.rewards)) {
		pair := files.rewards[number]
		name, err := pair.name(ctx)
		if err != nil {
			return nil, err
		}
		load := func() (state, row, edge exact.Column, err error) { return t.load(ctx, pair) }
		offered = append(offered, flat.Structure{Name: name, Number: max(number, 1), Load: load})
	}
	return explicit.Wanted(t.Job, offered)
}

// withFile gives read a file of some kind after its header line, if there is such a file. Without a kind it leaves the header unread.
func withFile(ctx context.Context, path, kind string, read func(context.Context, *file) error) error {
	if path == "" {
		return nil
	}
	input, err := text.OpenFile(path)
	if err != nil {
		return err
	}
	defer input.Close()
	source, err := text.Open(ctx, input)
	f := &file{source: source, kind: kind}
	if err == nil && kind != "" {
		err = f.readHeader()
	}
	if err == nil {
		err = read(ctx, f)
	}
	return fault.In(path, err)
}

// name returns the name that the files of a reward structure give it.
func (f rewardFiles) name(ctx context.Context) (name string, err error) {
	named := regexp.MustCompile(`(?im)^\s*#\s*reward structure:?[ \t]*"([^"\n]*)"`)
	read := func(_ context.Context, opened *file) error {
		match := named.FindStringSubmatch(opened.source.Head[:min(len(opened.source.Head), 4096)])
		switch {
		case match == nil:
		case name != "" && name != match[1]:
			return fault.New(fmt.Sprintf("the reward structure is %s here but %s in %s", fault.Quote(match[1]), fault.Quote(name), f.states), "export the two files together")
		default:
			name = match[1]
		}
		return nil
	}
	err = cmp.Or(withFile(ctx, f.states, "", read), withFile(ctx, f.transitions, "", read))
	return name, err
}

// readLabels reads a .lab file.
func (t *transitions) readLabels(_ context.Context, f *file) error {
	var names []string
	declaration := regexp.MustCompile(`^(\d+)\s*=\s*"([^"]*)"\s*`)
	for line := f.header; line != ""; {
		match := declaration.FindStringSubmatch(line)
		if match == nil || match[1] != strconv.Itoa(len(names)) {
			return fault.At(f.headerLine, fault.New("the labels are not declared in order at "+fault.Quote(line), `write them as 0="init" 1="deadlock" 2="goal"`))
		}
		names, t.Labels[match[2]], line = append(names, match[2]), nil, line[len(match[0]):]
	}
	return f.eachLine(func(_ int, line string) error {
		state, indices, _ := strings.Cut(line, ":")
		s, err := explicit.ParseState(strings.TrimSpace(state), t.States())
		if err != nil {
			return err
		}
		for word := range strings.FieldsSeq(indices) {
			i, err := strconv.Atoi(word)
			if err != nil || i < 0 || i >= len(names) {
				return fault.New("the label "+fault.Quote(word)+" is not declared", "use the numbers of the first line")
			}
			t.Labels[names[i]] = append(t.Labels[names[i]], int32(s))
		}
		return nil
	})
}

// readValuations reads a .sta file: the variables as (x,b), and then lines such as 0:(1,true).
func (t *transitions) readValuations(_ context.Context, f *file) error {
	const remedy = "export the files together"
	tuple := func(text string) []string {
		return strings.Split(strings.Trim(strings.Join(strings.Fields(text), ""), "()"), ",")
	}
	if !strings.HasPrefix(f.header, "(") {
		return fault.At(f.headerLine, fault.New("the first line does not name the variables", "write them as (x,y)"))
	}
	variables, table := tuple(f.header), make([]string, t.States())
	err := f.eachLine(func(_ int, line string) error {
		state, rest, _ := strings.Cut(line, ":")
		s, err := explicit.ParseState(strings.TrimSpace(state), t.States())
		values := tuple(rest)
		switch {
		case err != nil:
			return err
		case table[s] != "":
			return fault.New(fmt.Sprintf("state %d stands twice", s), "keep one line for it")
		case len(values) != len(variables) || slices.Contains(values, ""):
			return fault.New(fmt.Sprintf("state %d does not have one value for each of %s", s, fault.List(variables)), remedy)
		}
		for i := range values {
			values[i] = variables[i] + "=" + values[i]
		}
		table[s] = "(" + strings.Join(values, ",") + ")"
		return nil
	})
	if err == nil {
		t.Names, err = explicit.Valuations(table, remedy)
	}
	return err
}
