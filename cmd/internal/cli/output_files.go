package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/rmdp/internal/atomicfile"
	"example.org/rmdp/internal/fault"
)

// outputFile is a file that the flag of its name asks for. Its path is empty if the flag is not given.
type outputFile struct {
	what, path string
	write      func(context.Context, io.Writer) error // nil if the work itself writes it
}

// save writes the file, if it is asked for.
func (f outputFile) save(ctx context.Context, a *app) error {
	if f.path == "" || f.write == nil {
		return nil
	}
	a.progress("writing the " + f.what)
	return atomicfile.Write(f.path, func(w io.Writer) error { return f.write(ctx, w) })
}

// probeOutputs refuses, before the work is done, a path that cannot be written, is one of the inputs, or is given twice.
func (in *modelInput) probeOutputs(operands []string, files ...outputFile) error {
	inputs := inputFiles(operands[0], slices.Concat(operands, []string{in.policy, in.final}))
	files = slices.DeleteFunc(slices.Clone(files), func(f outputFile) bool { return f.path == "" })
	for i, file := range files {
		remedy := "give --" + file.what + " another name"
		if file.path == "-" {
			return fault.New("a "+file.what+" cannot share standard output with the result", "give --"+file.what+" the name of a file")
		}
		target, err := os.Stat(file.path)
		if err == nil && !target.Mode().IsRegular() && !target.IsDir() { // a device or a pipe is not replaced
			continue
		}
		if slices.ContainsFunc(inputs, func(input os.FileInfo) bool { return os.SameFile(input, target) }) {
			return fault.In(file.path, fault.New("the "+file.what+" would replace an input", remedy))
		}
		for _, other := range files[:i] {
			if fullPath(other.path) == fullPath(file.path) {
				return fault.In(file.path, fault.New("the "+file.what+" would replace the "+other.what, remedy))
			}
		}
		if err := atomicfile.Probe(file.path); err != nil {
			return err
		}
	}
	return nil
}

// inputFiles returns the files at some paths, and those that go with the model if that is a PRISM file.
func inputFiles(model string, paths []string) (files []os.FileInfo) {
	if stem, prism := strings.CutSuffix(strings.TrimSuffix(model, ".gz"), ".tra"); prism {
		beside, _ := os.ReadDir(filepath.Dir(stem))
		for _, entry := range beside {
			switch name := entry.Name(); filepath.Ext(strings.TrimSuffix(name, ".gz")) {
			case ".lab", ".sta", ".srew", ".trew":
				paths = append(paths, filepath.Join(filepath.Dir(stem), name))
			}
		}
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if path == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil {
			files = append(files, info)
		}
	}
	return files
}

// fullPath spells the path of a file that need not exist, without links.
func fullPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	} else if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}
