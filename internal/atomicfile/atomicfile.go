// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"cmp"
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
	d, err := newDraft(target)
	if err != nil {
		return worded(path, err)
	}
	defer d.discard()
	if statErr == nil {
		err = d.file.Chmod(old.Mode().Perm())
	}
	err = cmp.Or(err, write(d.file))
	if err == nil {
		err = d.commit(target)
	}
	return worded(path, err)
}

// Probe finds out before long work whether Write could create the file.
func Probe(path string) error {
	target := resolved(path)
	old, err := os.Stat(target)
	switch {
	case err == nil && old.IsDir():
		return fault.In(path, fault.New("this is a folder", "give the name of a file"))
	case err == nil && !old.Mode().IsRegular():
		return nil
	}
	d, err := newDraft(target)
	if err == nil {
		d.discard()
	}
	return worded(path, err)
}

// resolved follows links, so that the file is replaced and not the link to it.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// worded turns an error of the file system into a fault of the path.
func worded(path string, err error) error {
	var reason error
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		reason = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		reason = e.Err
	}
	if _, isFault := errors.AsType[*fault.Error](err); reason != nil && !isFault {
		err = fault.System(err, "cannot be written: "+reason.Error(), "check the folder, its permissions and its free space")
	}
	return fault.In(path, err)
}
