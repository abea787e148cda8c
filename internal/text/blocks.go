package text

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

// Block is a run of whole lines. Only the last of a file may lack its line end.
type Block struct {
	Text string
	Line int // the number of its first line, from 1
}

// Parts cuts a block at line ends into parts of about size bytes, for threads to share.
func (b Block) Parts(size int) []Block { return b.cut(size, func(string) bool { return true }) }

// cut is Parts, but cuts only before lines that starts accepts.
func (b Block) cut(size int, starts func(line string) bool) (parts []Block) {
	for rest, line := b.Text, b.Line; rest != ""; {
		length, whole := min(len(rest), size), false
		for next := range strings.Lines(rest[length:]) {
			if whole && starts(next) {
				break
			}
			length, whole = length+len(next), true
		}
		parts = append(parts, Block{rest[:length], line})
		rest, line = rest[length:], line+strings.Count(rest[:length], "\n")
	}
	return parts
}

// CutLine takes the first line off a block, and returns it trimmed, with its number.
func (b *Block) CutLine() (number int, line string) {
	line, b.Text, _ = strings.Cut(b.Text, "\n")
	b.Line++
	return b.Line - 1, strings.TrimSpace(line)
}

const (
	blockSize = 4 << 20
	maxLine   = 256 << 20
	maxLines  = 2_000_000_000 // so that a line number fits an int32
)

// blockReader is the state of a Source that is read in blocks.
type blockReader struct {
	from    io.Reader
	buffer  []byte
	used    int // of the buffer, by the block before
	ended   bool
	total   int64
	lines   int
	decoder decoder
}

// Next returns the next few megabytes of the text, and io.EOF after the last.
// The block's memory is used again by the next call, so clone what is kept.
func (s *Source) Next() (Block, error) {
	if s.blocks == nil {
		s.blocks = &blockReader{from: s.stream}
		if head, _ := s.stream.Peek(4); wideEncoding(head) != nil {
			s.blocks.from, s.blocks.decoder.wide = wideEncoding(head).NewDecoder().Reader(s.stream), true
		}
	}
	b := s.blocks
	b.buffer, b.used = b.buffer[:copy(b.buffer, b.buffer[b.used:])], 0
	for want := blockSize; b.used == 0; want *= 2 {
		if b.ended {
			return Block{}, io.EOF
		}
		if len(b.buffer) >= maxLine {
			return Block{}, fault.At(b.lines+1, fault.Limit("the line is past the limit of 256 MiB", "check that this is the right file"))
		}
		if b.lines > maxLines {
			return Block{}, fault.Limit("the file is past the limit of 2*10^9 lines", "check that this is the right file")
		}
		if err := cmp.Or(b.fill(want), s.checkUnpacked(b.total)); err != nil {
			return Block{}, readFault(err)
		}
		b.used = wholeLines(b.buffer)
		if b.ended {
			b.used = len(b.buffer)
		}
	}
	content, err := b.decoder.decode(b.buffer[:b.used], b.lines+1, b.ended)
	block := Block{content, b.lines + 1}
	b.lines += strings.Count(content, "\n")
	return block, err
}

// Blocks gives use rest, which is what is left of the latest block, and then each further one.
func (s *Source) Blocks(rest Block, use func(Block) error) error {
	for block := rest; ; {
		err := use(block)
		if err != nil {
			return err
		}
		block, err = s.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// fill reads until the buffer holds so many bytes. It grows by steps, so that a small file takes little.
func (b *blockReader) fill(want int) error {
	for len(b.buffer) < want && !b.ended {
		if len(b.buffer) == cap(b.buffer) {
			if err := memory.Need(3*int64(min(want, 8*len(b.buffer))), "a line of the file"); err != nil {
				return err
			}
			b.buffer = slices.Grow(b.buffer, min(want-len(b.buffer), max(headSize, 7*len(b.buffer))))
		}
		n, err := b.from.Read(b.buffer[len(b.buffer):min(want, cap(b.buffer))])
		b.buffer, b.total = b.buffer[:len(b.buffer)+n], b.total+int64(n)
		b.ended = errors.Is(err, io.EOF)
		if err != nil && !b.ended {
			return err
		}
	}
	return nil
}

// wholeLines returns the length of the lines whose end is certain: a last \r may yet get a \n.
func wholeLines(data []byte) int {
	if end := bytes.LastIndexByte(data, '\n'); end >= 0 {
		return end + 1
	}
	return bytes.LastIndexByte(data[:max(len(data)-2, 0)], '\r') + 1
}
