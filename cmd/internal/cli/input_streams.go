package cli

import (
	"bytes"
	"io"
	"io/fs"
	"os"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/text"
)

// streams lets standard input and pipes be read more than once, unless it is nil.
type streams map[string]*keptStream

func (s streams) keeps(path string) bool {
	info, err := os.Stat(path)
	return s != nil && (path == "-" || err == nil && info.Mode()&fs.ModeNamedPipe != 0)
}

// open returns a file or standard input from its start, and its name for messages.
func (s streams) open(path string) (r io.ReadCloser, name string, err error) {
	name = path
	if path == "-" {
		name = stdinName
	}
	switch stream := s[path]; {
	case stream != nil && stream.lost:
		return nil, name, fault.In(name, fault.Limit("it is too long to be read a second time", "save it as a file"))
	case stream != nil:
		return io.NopCloser(io.MultiReader(bytes.NewReader(stream.kept), stream)), name, nil
	case path == "-":
		r = io.NopCloser(os.Stdin)
	default:
		r, err = text.OpenFile(path)
	}
	if err != nil || !s.keeps(path) {
		return r, name, err
	}
	s[path] = &keptStream{rest: r}
	return io.NopCloser(s[path]), name, nil
}

// keptStream keeps what is read from a stream, unless that is much.
type keptStream struct {
	rest io.Reader
	kept []byte
	lost bool
}

func (r *keptStream) Read(p []byte) (int, error) {
	const most = 256 << 20
	n, err := r.rest.Read(p)
	if size := len(r.kept) + n; r.lost || size > most || size > cap(r.kept) && memory.Need(8*int64(size), "") != nil {
		r.kept, r.lost = nil, true
	} else {
		r.kept = append(r.kept, p[:n]...)
	}
	return n, err
}
