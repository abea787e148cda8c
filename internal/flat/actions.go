package flat

import (
	"encoding/binary"
	"strconv"

	"example.org/rmdp/internal/flat/naming"
)

// actions numbers the names of a builder's actions, and makes those of each state distinct.
type actions struct {
	written, final naming.Words

	open   int                // how many of the latest rows still have the codes of their written names
	finals map[string][]int32 // the final codes of a state's rows, by their written ones
	key    []byte
}

// closeState gives the open rows their final codes.
func (a *actions) closeState(actionOf []int32) {
	if a.open == 0 {
		return
	}
	codes := actionOf[len(actionOf)-a.open:]
	a.open = 0
	copy(codes, a.finalsOf(codes))
}

func (a *actions) finalsOf(codes []int32) []int32 {
	const remembered = 1 << 14
	a.key = a.key[:0]
	for _, code := range codes {
		a.key = binary.LittleEndian.AppendUint32(a.key, uint32(code))
	}
	finals, known := a.finals[string(a.key)]
	if !known {
		if a.finals == nil || len(a.finals) == remembered {
			a.finals = map[string][]int32{}
		}
		finals = a.rename(codes)
		a.finals[string(a.key)] = finals
	}
	return finals
}

func (a *actions) rename(codes []int32) []int32 {
	names := make([]string, len(codes))
	for i, code := range codes {
		names[i] = a.written.List[code]
	}
	distinguish(names)
	finals := make([]int32, len(codes))
	for i, name := range names {
		finals[i] = a.final.Code(name)
	}
	return finals
}

// distinguish makes the action names of one state distinct. Among several
// choices an unnamed one is called by its position from 0, and a repeated name gets #position.
func distinguish(names []string) {
	if len(names) == 1 {
		return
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
}
