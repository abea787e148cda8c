// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"example.org/rmdp/internal/fault"
)

// Write has write fill a new file beside the path, and puts it in the path's
// place only if that succeeds. A device or a pipe is written directly.
func Write(path string, write func(io.Writer) error) error {
	target := resolved(path)
	old, statErr := os.Stat(target)
	if statErr == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return worded(path, err)
		}
		return worded(path, cmp.Or(write(file), file.Close()))
	}
	file, err := createBeside(target)
	if err != nil {
		return worded(path, err)
	}
	if statErr == nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err = cmp.Or(err, write(file), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return worded(path, err)
}

// Probe finds out before long work whether Write could create the file.
func Probe(path string) error {
	target := resolved(path)
	if old, err := os.Stat(target); err == nil && old.IsDir() {
		return fault.In(path, fault.New("this is a folder", "give the name of a file"))
	} else if err == nil && !old.Mode().IsRegular() {
		return nil
	}
	file, err := createBeside(target)
	if err != nil {
		return worded(path, err)
	}
	return worded(path, cmp.Or(file.Close(), os.Remove(file.Name())))
}

// resolved follows links, so that the file is replaced and not the link to it.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func createBeside(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), ".rmdp-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func worded(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = fault.New("cannot be written: "+e.Err.Error(), "check the folder, its permissions and its free space")
	}
	return fault.In(path, err)
}
