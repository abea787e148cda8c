package text

import (
	"archive/tar"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"example.org/rmdp/internal/fault"
)

// isTar reports whether a file starts with the header of a tar archive.
func isTar(head []byte) bool {
	return len(head) >= 512 && (string(head[257:263]) == "ustar\x00" || string(head[257:265]) == "ustar  \x00")
}

// member reads the one file of a tar archive, which is how Storm compresses its exports.
type member struct {
	name    string
	archive *tar.Reader
	stream  io.Reader
}

func openMember(stream io.Reader) (m *member, err error) {
	m = &member{archive: tar.NewReader(stream), stream: stream}
	m.name, err = m.nextFile()
	switch {
	case errors.Is(err, io.EOF):
		return nil, fault.New("this is a tar archive without a file", "give the file itself")
	case m.name == "index.json" || strings.HasSuffix(m.name, ".bin"):
		return nil, ErrUMB
	}
	return m, err
}

// nextFile passes over folders and the attribute files that macOS adds.
func (m *member) nextFile() (name string, err error) {
	for {
		entry, err := m.archive.Next()
		if err != nil {
			return "", err
		}
		name = filepath.Base(entry.Name)
		if entry.Typeflag == tar.TypeReg && !strings.HasPrefix(name, "._") {
			return name, nil
		}
	}
}

// Read fails at the end of the file if the archive holds another.
func (m *member) Read(p []byte) (int, error) {
	n, err := m.archive.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	other, err := m.nextFile()
	switch {
	case err == nil:
		err = fault.New("this tar archive holds several files, among them "+fault.List([]string{m.name, other}), "unpack it, and give the file to read")
	case errors.Is(err, io.EOF):
		// The checksum of a gzip stream follows the padding of the archive.
		_, err = io.CopyN(io.Discard, m.stream, 1<<20)
	}
	return n, cmp.Or(err, io.EOF)
}
