package text

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
)

// Block is a run of whole lines. Only the last of a file may lack its line end.
type Block struct {
	Text string
	Line int // the number of its first line, from 1
}

// CutLine takes the first line off a block, and returns it trimmed, with its number.
func (b *Block) CutLine() (number int, line string) {
	line, b.Text, _ = strings.Cut(b.Text, "\n")
	b.Line++
	return b.Line - 1, strings.TrimSpace(line)
}

// Lines yields each line that is not blank, trimmed, with its number from 1.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for rest := (Block{text, 1}); rest.Text != ""; {
			number, line := rest.CutLine()
			if line != "" && !yield(number, line) {
				return
			}
		}
	}
}

const (
	blockSize = 4 << 20
	partSize  = 1 << 18 // about how much of a block one thread takes at a time
	maxLine   = 256 << 20
	maxLines  = 2_000_000_000 // so that a line number fits an int32
)

// Peek returns the lines at hand, and reads the next few megabytes if there are none.
// The caller takes what it reads off their start. After the last the block is empty.
func (s *Source) Peek() (_ *Block, err error) {
	if s.rest.Text == "" {
		s.rest, err = s.next(blockSize)
	}
	return &s.rest, err
}

// Blocks gives use the remaining text, a few megabytes at a time. Their memory is used again
// afterwards, so clone what is kept. If use fails, its block is still at hand.
//
// No record is divided: whole returns the length of those that are complete, whatever follows the text.
func (s *Source) Blocks(whole func(text string) int, use func(Block) error) error {
	var held []byte // the record that may go on
	for !s.ended {
		complete := Block{s.rest.Text[:whole(s.rest.Text)], s.rest.Line}
		if err := use(complete); err != nil {
			return err
		}
		held = append(held[:0], s.rest.Text[len(complete.Text):]...)
		// Reading as much again keeps one long record from being searched over and over.
		next, err := s.next(max(blockSize, len(held)))
		if err != nil {
			return err
		}
		if len(held) > 0 {
			next.Line -= bytes.Count(held, []byte{'\n'})
			if err := memory.Need(2*int64(len(held)+len(next.Text)), "one state or record of the file"); err != nil {
				return err
			}
			held = append(held, next.Text...)
			next.Text = asString(held)
		}
		s.rest = next
	}
	return use(s.rest)
}

// InParts cuts the remaining text into parts, scans them with many threads, and joins them in order. Their
// storage is used again. It cuts only at the start of a line, and only if starts accepts the text from there on.
func InParts[P any](ctx context.Context, s *Source, starts func(text string) bool, scan func(*P, Block) error, join func(*P) error) error {
	lastStart := func(text string) int {
		end := len(text)
		for end > 0 && !starts(text[end:]) {
			end = strings.LastIndexByte(text[:end-1], '\n') + 1
		}
		return end
	}
	var parts []*P
	return s.Blocks(lastStart, func(block Block) error {
		texts := block.parts(starts)
		for len(parts) < len(texts) {
			parts = append(parts, new(P))
		}
		err := parallel.For(ctx, len(texts), 1, func(i, _ int) error { return scan(parts[i], texts[i]) })
		for i := 0; i < len(texts) && err == nil; i++ {
			err = join(parts[i])
		}
		return err
	})
}

func (b Block) parts(starts func(text string) bool) (parts []Block) {
	for b.Text != "" {
		end := min(len(b.Text), partSize)
		for end < len(b.Text) && (b.Text[end-1] != '\n' || !starts(b.Text[end:])) {
			end++
		}
		parts = append(parts, Block{b.Text[:end], b.Line})
		b = Block{b.Text[end:], b.Line + strings.Count(b.Text[:end], "\n")}
	}
	return parts
}

// next decodes about so many bytes more, over those of the block before.
func (s *Source) next(want int) (Block, error) {
	line := s.lines + 1
	s.buffer, s.used = s.buffer[:copy(s.buffer, s.buffer[s.used:])], 0
	for ; s.used == 0; want *= 2 {
		switch {
		case s.ended:
			return Block{Line: line}, nil
		case len(s.buffer) >= maxLine:
			return Block{}, fault.At(line, fault.Limit("the line is past the limit of 256 MiB", "check that this is the right file"))
		case s.lines > maxLines:
			return Block{}, fault.Limit("the file is past the limit of 2*10^9 lines", "check that this is the right file")
		}
		if err := cmp.Or(s.fill(want), s.checkUnpacked(s.total)); err != nil {
			return Block{}, readFault(err)
		}
		s.used = wholeLines(s.buffer)
		if s.ended {
			s.used = len(s.buffer)
		}
	}
	content, err := s.decode(s.buffer[:s.used], line, s.ended)
	s.lines += strings.Count(content, "\n")
	return Block{content, line}, err
}

// fill reads until the buffer holds so many bytes. It grows by steps, so that a small file takes little.
func (s *Source) fill(want int) error {
	for len(s.buffer) < want && !s.ended {
		if len(s.buffer) == cap(s.buffer) {
			if err := memory.Need(3*int64(min(want, 8*len(s.buffer))), "a line of the file"); err != nil {
				return err
			}
			s.buffer = slices.Grow(s.buffer, min(want-len(s.buffer), max(headSize, 7*len(s.buffer))))
		}
		n, err := s.stream.Read(s.buffer[len(s.buffer):min(want, cap(s.buffer))])
		s.buffer, s.total = s.buffer[:len(s.buffer)+n], s.total+int64(n)
		s.ended = errors.Is(err, io.EOF)
		if err != nil && !s.ended {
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
