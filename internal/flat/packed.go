package flat

import (
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/parallel"
)

// This file spells the names of packed valuations, and finds and sorts them without that.

// speller writes a name in a few pieces, each for the variables in some neighbouring bits.
type speller []piece

type piece struct {
	field    expr.Field
	texts    []string      // by the value of the field; nil for a variable with a large range
	variable expr.Variable // that one
	prefix   string
}

// pieceMask bounds the values of a piece's field, so that all texts stay in the cache.
const pieceMask = 1<<8 - 1

func newSpeller(v *expr.Valuations) speller {
	pieces := speller{{texts: []string{"("}}}
	for i, variable := range v.Variables {
		field, prefix := v.Fields[i], ","[:min(i, 1)]+variable.Name+"="
		if field.Mask > pieceMask {
			pieces = append(pieces, piece{field: field, variable: variable, prefix: prefix})
			continue
		}
		last := &pieces[len(pieces)-1]
		size := uint(bits.Len64(last.field.Mask))
		if last.texts == nil || field.Word != last.field.Word || field.Shift != last.field.Shift+size || field.Mask<<size > pieceMask {
			pieces = append(pieces, piece{field: expr.Field{Word: field.Word, Shift: field.Shift}, texts: []string{""}})
			last, size = &pieces[len(pieces)-1], 0
		}
		var texts []string
		for offset := range int64(field.Mask) + 1 {
			for _, before := range last.texts {
				texts = append(texts, before+prefix+string(variable.Format(nil, field.Low+offset)))
			}
		}
		last.texts = texts
		last.field.Mask |= field.Mask << size
	}
	return pieces
}

func (pieces speller) append(out []byte, words []uint64) []byte {
	for i := range pieces {
		p := &pieces[i]
		if value := p.field.Get(words); p.texts != nil {
			out = append(out, p.texts[value]...)
		} else {
			out = p.variable.Format(append(out, p.prefix...), value)
		}
	}
	return append(out, ')')
}

func bytesOf(words []uint64) string {
	return unsafe.String((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
}

// pack returns the valuation that has exactly the given name, if one can.
func pack(v *expr.Valuations, name string) (words []uint64, wellFormed bool) {
	words = make([]uint64, v.Width)
	rest := strings.TrimSuffix(name, ")")
	for i, variable := range v.Variables {
		_, rest, _ = strings.Cut(rest, "=")
		text, _, _ := strings.Cut(rest, ",")
		value, _ := strconv.ParseInt(text, 10, 64)
		if text == "true" {
			value = 1
		}
		if value < variable.Low || value > variable.High {
			return nil, false
		}
		v.Fields[i].Set(words, value)
	}
	return words, v.Name(words) == name
}

// packedOrder returns the states in the byte order of their names.
//
// A value is followed by a comma or a bracket, which sort before its characters. So names
// sort by the text of the first value in which they differ. The ranks of those
// texts are packed into keys, which are radix-sorted from the last variables to the first.
func packedOrder(v *expr.Valuations) []int32 {
	order := Ascending(v.Len())
	keys := make([]uint64, v.Len())
	for last := len(v.Variables); last > 0; {
		var digits []ranking
		size := 0
		for ; last > 0; last-- {
			r := rankingOf(v, last-1)
			if size+r.size > 64 {
				break
			}
			r.shift = size
			size += r.size
			digits = append(digits, r)
		}
		parallel.Each(len(order), block, func(from, to int) {
			for i := from; i < to; i++ {
				keys[i] = keyOf(digits, v.At(int(order[i])))
			}
		})
		keys, order = radixSort(keys, order, size)
	}
	return order
}

// ranking gives each value of a variable its place in the order of their texts.
type ranking struct {
	field       expr.Field
	dense       []uint32         // by value less the lowest, if the range is small
	sparse      map[int64]uint32 // by the values that occur, if it is not
	size, shift int              // in a key, in bits
}

func rankingOf(v *expr.Valuations, i int) ranking {
	const smallRange = 1 << 12
	variable, r := v.Variables[i], ranking{field: v.Fields[i], sparse: map[int64]uint32{}}
	if uint64(variable.High-variable.Low) < smallRange {
		r.dense = make([]uint32, variable.High-variable.Low+1)
		for offset := range r.dense {
			r.sparse[variable.Low+int64(offset)] = 0
		}
	} else {
		for s := range v.Len() {
			r.sparse[v.Value(s, i)] = 0
		}
	}
	values := slices.Collect(maps.Keys(r.sparse))
	texts := make([]string, len(values))
	for j, value := range values {
		texts[j] = string(variable.Format(nil, value))
	}
	for rank, j := range NamesOf(texts).Order() {
		r.sparse[values[j]] = uint32(rank)
		if r.dense != nil {
			r.dense[values[j]-variable.Low] = uint32(rank)
		}
	}
	r.size = bits.Len(uint(len(values) - 1))
	return r
}

func keyOf(digits []ranking, words []uint64) (key uint64) {
	for i := range digits {
		r := &digits[i]
		if value := r.field.Get(words); r.dense != nil {
			key |= uint64(r.dense[value-r.field.Low]) << r.shift
		} else {
			key |= uint64(r.sparse[value]) << r.shift
		}
	}
	return key
}

// radixSort sorts items by their keys of so many bits, and keeps the order of equal ones. It may write over both.
func radixSort(keys []uint64, items []int32, size int) ([]uint64, []int32) {
	const digitSize = 11
	const mask = 1<<digitSize - 1
	otherKeys, otherItems := make([]uint64, len(keys)), make([]int32, len(items))
	for shift := 0; shift < size; shift += digitSize {
		var next [mask + 2]int32
		for _, key := range keys {
			next[key>>shift&mask+1]++
		}
		for digit := range mask {
			next[digit+1] += next[digit]
		}
		for i, key := range keys {
			place := &next[key>>shift&mask]
			otherKeys[*place], otherItems[*place] = key, items[i]
			*place++
		}
		keys, otherKeys = otherKeys, keys
		items, otherItems = otherItems, items
	}
	return keys, items
}
