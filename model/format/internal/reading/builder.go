package reading

import (
	"encoding/binary"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// Builder is a flat.Builder that remembers where each row was written, and
// makes the names of a state's actions distinct where a format does not.
type Builder struct {
	*flat.Builder
	lines []int32

	written  naming.Words
	open     int                // how many of the latest rows still have the codes of their written names
	distinct map[string][]int32 // the final codes of a state's rows, by their written ones
	key      []byte
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder { return &Builder{Builder: flat.NewBuilder()} }

// State starts the next state.
func (b *Builder) State(name string) {
	b.closeState()
	b.Builder.State(name)
}

// AddAt adds a row that starts on a line.
func (b *Builder) AddAt(c flat.Choice, line int) {
	b.Add(c)
	b.lines = append(b.lines, int32(line))
}

// Action returns the code of an action's name as it is written, for RowAt.
func (b *Builder) Action(name string) int32 { return b.written.Code(name) }

// RowAt is Row for one that starts on a line, and whose action may be unnamed or like another of its state.
func (b *Builder) RowAt(end int, action int32, line int32) {
	b.Row(end, action, exact.Number{})
	b.lines = append(b.lines, line)
	b.open++
}

// Draft returns what has been built.
func (b *Builder) Draft(header flat.Header) Draft {
	b.closeState()
	lines := b.lines
	return Draft{Model: b.Model(header), LineOf: func(row int) int { return int(lines[row]) }}
}

// closeState gives the open rows their final codes.
func (b *Builder) closeState() {
	const remembered = 1 << 14
	codes := b.LatestActions(b.open)
	b.open, b.key = 0, b.key[:0]
	for _, code := range codes {
		b.key = binary.LittleEndian.AppendUint32(b.key, uint32(code))
	}
	finals, known := b.distinct[string(b.key)]
	if !known {
		if b.distinct == nil || len(b.distinct) == remembered {
			b.distinct = map[string][]int32{}
		}
		for _, name := range distinguish(parallel.Gather(b.written.List, codes)) {
			finals = append(finals, b.Actions.Code(name))
		}
		b.distinct[string(b.key)] = finals
	}
	copy(codes, finals)
}

// distinguish makes the action names of one state distinct. Among several
// choices an unnamed one is called by its position from 0, and a repeated name gets #position.
func distinguish(names []string) []string {
	if len(names) == 1 {
		return names
	}
	for i := range names {
		if names[i] == "" {
			names[i] = strconv.Itoa(i)
		}
	}
	for repeated := true; repeated; {
		repeated = false
		count := make(map[string]int)
		for _, name := range names {
			count[name]++
		}
		for i, name := range names {
			if count[name] > 1 {
				names[i], repeated = name+"#"+strconv.Itoa(i), true
			}
		}
	}
	return names
}
