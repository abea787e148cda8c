// Package text is the one layer that turns files, as people save them, into
// plain text for every reader, and that keeps users' names plain text in output.
//
// Decoded text is valid UTF-8 without a byte-order mark, and its lines end in \n.
package text

import (
	"archive/tar"
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
)

// Limit bounds an input, and holds the fault to report past the bound.
type Limit struct {
	Bytes int64 // 0 for any
	Lines int64 // 0 for any; checked here only for files so large that reading them would spend the memory
	Past  error
}

const (
	headSize = 64 << 10

	// A gzip stream may unpack to freeGzip bytes plus gzipRatio times its own
	// size. Models shrink 5 to 30 times; far more is a way to exhaust memory.
	freeGzip  = 256 << 20
	gzipRatio = 100

	// countFirst is the file size from which lines are counted before any are kept.
	countFirst = 1 << 30
)

// Source is an input whose start has been read.
type Source struct {
	// Head is the start of the text, for telling its format. It may end anywhere.
	Head string
	// Member is the name of the file, if the input is a tar archive that holds one.
	Member string

	stream *bufio.Reader
	file   *io.SectionReader // the same bytes, if they are in a regular file
	packed *countingReader   // the gzip stream, if there is one
	decoder

	// The state of reading in blocks.
	rest   Block // at hand
	buffer []byte
	used   int // of the buffer, by the latest block
	ended  bool
	total  int64
	lines  int
}

// countingReader counts bytes and stops with its context.
type countingReader struct {
	done  func() error
	from  io.Reader
	count int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	if err := c.done(); err != nil {
		return 0, err
	}
	n, err := c.from.Read(p)
	c.count += int64(n)
	return n, err
}

// Cancellable returns a reader that fails once the context is done.
func Cancellable(ctx context.Context, r io.Reader) io.Reader {
	return &countingReader{done: ctx.Err, from: r}
}

// Open starts to read r, which may be compressed with gzip, and the one file of a tar archive.
func Open(ctx context.Context, r io.Reader) (*Source, error) {
	if r == nil {
		return nil, fault.New("the reader is nil", "give one that holds the text")
	}
	raw := &countingReader{done: ctx.Err, from: r}
	s := &Source{file: section(r)}
	head, err := s.start(raw)
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unpacked, gzipErr := gzip.NewReader(s.stream)
		if gzipErr != nil {
			return nil, readFault(gzipErr)
		}
		s.file, s.packed = nil, raw
		head, err = s.start(Cancellable(ctx, unpacked))
	}
	if isTar(head) {
		file, tarErr := openMember(s.stream)
		if tarErr != nil {
			return nil, readFault(tarErr)
		}
		s.file, s.Member = nil, file.name
		head, err = s.start(file)
	}
	err = cmp.Or(err, binaryFault(head))
	if wide := wideEncoding(head); wide != nil && err == nil {
		s.file, s.wide = nil, true
		head, err = s.start(wide.NewDecoder().Reader(s.stream))
	}
	if err != nil {
		return nil, readFault(err)
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errBinary
	}
	s.Head = string(plainLineEnds(bytes.Clone(bytes.TrimPrefix(head, []byte(utf8Mark)))))
	return s, nil
}

// start makes r the stream, and returns its first bytes.
func (s *Source) start(r io.Reader) ([]byte, error) {
	s.stream = bufio.NewReaderSize(r, headSize)
	head, err := s.stream.Peek(headSize)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// section returns the rest of r for reading at any place, if r is a regular file.
func section(r io.Reader) *io.SectionReader {
	file, isFile := r.(*os.File)
	if !isFile {
		return nil
	}
	info, statErr := file.Stat()
	start, seekErr := file.Seek(0, io.SeekCurrent)
	if statErr != nil || seekErr != nil || !info.Mode().IsRegular() || info.Size() <= start {
		return nil
	}
	return io.NewSectionReader(file, start, info.Size()-start)
}

// All returns the whole text.
func (s *Source) All(ctx context.Context, limit Limit) (string, error) {
	read := s.readStream
	if s.file != nil {
		read = s.readFile
	}
	data, err := read(ctx, limit)
	if err != nil {
		return "", readFault(err)
	}
	return s.decode(data, 1, true)
}

// Read is Open followed by All.
func Read(ctx context.Context, r io.Reader, limit Limit) (string, error) {
	s, err := Open(ctx, r)
	if err != nil {
		return "", err
	}
	return s.All(ctx, limit)
}

func (s *Source) readFile(ctx context.Context, limit Limit) ([]byte, error) {
	size := s.file.Size()
	if limit.Bytes > 0 && size > limit.Bytes {
		return nil, limit.Past
	}
	if size > countFirst && limit.Lines > 0 {
		if err := s.countLines(limit); err != nil {
			return nil, err
		}
	}
	if err := memory.Need(size, "the text of the file"); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	return data, parallel.For(ctx, len(data), 4<<20, func(from, to int) error {
		_, err := s.file.ReadAt(data[from:to], int64(from))
		return err
	})
}

func (s *Source) countLines(limit Limit) error {
	piece := make([]byte, 1<<20)
	for lines := int64(0); lines <= limit.Lines; {
		n, err := s.stream.Read(piece)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case bytes.Count(piece[:n], []byte{0}) == len(piece):
			return errBinary
		}
		lines += int64(bytes.Count(piece[:n], []byte{'\n'}))
	}
	return limit.Past
}

func (s *Source) readStream(_ context.Context, limit Limit) ([]byte, error) {
	var pieces [][]byte
	for total := int64(0); ; {
		var piece bytes.Buffer
		size := min(max(total, headSize), 16<<20)
		// Joining the pieces will take as much again.
		if err := memory.Need(total+2*size, "the text of the file"); err != nil {
			return nil, err
		}
		piece.Grow(int(size) + bytes.MinRead)
		n, err := io.CopyN(&piece, s.stream, size)
		pieces, total = append(pieces, piece.Bytes()), total+n
		err = cmp.Or(s.checkUnpacked(total), err)
		switch {
		case limit.Bytes > 0 && total > limit.Bytes:
			return nil, limit.Past
		case errors.Is(err, io.EOF):
			return bytes.Join(pieces, nil), nil
		case err != nil:
			return nil, err
		}
	}
}

func (s *Source) checkUnpacked(total int64) error {
	if s.packed != nil && total > freeGzip+gzipRatio*s.packed.count {
		return fault.Limit(fmt.Sprintf("the gzip data unpacks past the limit of 256 MiB plus %d times its size", gzipRatio), "unpack it first, if it is a real model")
	}
	return nil
}

// readFault words an I/O error for the user. Faults and cancellations pass unchanged.
func readFault(err error) error {
	if _, worded := errors.AsType[*fault.Error](err); worded || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.System(err, "cannot be read: "+path.Err.Error(), "check the path and its permissions")
	}
	cause, remedy := "cannot be read: "+err.Error(), "check that the file is whole, and make it again if not"
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	if corrupt || slices.ContainsFunc([]error{io.ErrUnexpectedEOF, gzip.ErrHeader, gzip.ErrChecksum, tar.ErrHeader}, func(e error) bool { return errors.Is(err, e) }) {
		return fault.New(cause, remedy)
	}
	return fault.System(err, cause, remedy)
}

// OpenFile opens a file for reading, with a fault that names it.
func OpenFile(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.In(path, readFault(err))
	}
	return file, nil
}
