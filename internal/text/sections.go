package text

import (
	"errors"
	"io"
	"unsafe"

	"example.org/rmdp/internal/memory"
)

// PartSize is about how much of a block one thread should take at a time.
const PartSize = 1 << 18

// Sections reads rest, which is what is left of the latest block, and then the
// remaining text. It hands them to use a few megabytes at a time, cut into parts
// for threads. Each part but the very first begins with a line that starts
// accepts, so no section is divided. The parts' memory is used again afterwards.
func (s *Source) Sections(rest Block, starts func(line string) bool, use func(parts []Block) error) error {
	pending, line := []byte(rest.Text), rest.Line
	for kept := 0; ; {
		next, err := s.Next()
		ended := errors.Is(err, io.EOF)
		if err != nil && !ended {
			return err
		}
		if need := len(pending) + len(next.Text); need > cap(pending) {
			if err := memory.Need(4*int64(need), "one state of the file"); err != nil {
				return err
			}
			pending = append(make([]byte, 0, 2*need), pending...)
		}
		// Waiting for twice the text keeps one long section from being searched over and over.
		pending = append(pending, next.Text...)
		if !ended && len(pending) < 2*kept {
			continue
		}
		parts := Block{unsafe.String(unsafe.SliceData(pending), len(pending)), line}.cut(PartSize, starts)
		if ended {
			return use(parts)
		}
		if len(parts) == 0 {
			continue
		}
		last := parts[len(parts)-1] // may go on in the next block
		if err := use(parts[:len(parts)-1]); err != nil {
			return err
		}
		kept, line = copy(pending, last.Text), last.Line
		pending = pending[:kept]
	}
}
