package naming

import (
	"math/bits"
	"strconv"
	"unsafe"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/parallel"
)

// This file writes, finds and sorts the names of packed valuations.

// piece is a part of a name: some variables in neighbouring bits, whose texts are
// tabulated, or one variable with a large range.
type piece struct {
	field expr.Field
	texts []string // by the value of the field; nil for a large range
	ranks []int32  // the place of each text in their byte order

	prefix string // of a value in a large range
	length int    // of the longest such value
}

// pieceMask bounds the values of a tabulated field, so that all texts stay in the cache.
const pieceMask = 1<<8 - 1

func piecesOf(v *expr.Valuations) []piece {
	pieces := []piece{{texts: []string{"("}}}
	for i, variable := range v.Variables {
		field, prefix := v.Fields[i], ","[:min(i, 1)]+variable.Name+"="
		if field.Mask > pieceMask {
			length := max(len(variable.Format(nil, variable.Low)), len(variable.Format(nil, variable.High)))
			pieces = append(pieces, piece{field: field, prefix: prefix, length: length})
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
	for i, p := range pieces {
		pieces[i].ranks = parallel.Inverse(Of(p.texts).Order(), len(p.texts))
	}
	return pieces
}

func appendName(out []byte, pieces []piece, words []uint64) []byte {
	for i := range pieces {
		p := &pieces[i]
		if value := p.field.Get(words); p.texts != nil {
			out = append(out, p.texts[value]...)
		} else {
			out = strconv.AppendInt(append(out, p.prefix...), value, 10)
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
	for i, a := range assignments(name, make([]assignment, 0, 32)) {
		value, _ := strconv.ParseInt(a.value, 10, 64)
		if a.value == "true" {
			value = 1
		}
		if i == len(v.Variables) || !v.Variables[i].Admits(value) {
			return nil, false
		}
		v.Fields[i].Set(words, value)
	}
	return words, v.Name(words) == name
}

// packedOrder returns the states in the byte order of their names.
//
// A value is followed by a comma or a bracket, which sort before its characters. So names
// sort by the first piece in which they differ. The keys of as many pieces as fit
// are joined into a word, and the words are radix-sorted from the last pieces to the first.
func packedOrder(v *expr.Valuations, pieces []piece) []int32 {
	order, keys := parallel.Ascending(v.Len()), make([]uint64, v.Len())
	for len(pieces) > 0 {
		first, size := len(pieces), 0
		for first > 0 && size+pieces[first-1].keySize() <= 64 {
			first--
			size += pieces[first].keySize()
		}
		parallel.Each(len(order), 1<<14, func(from, to int) {
			for i := from; i < to; i++ {
				keys[i] = keyOf(pieces[first:], v.At(int(order[i])))
			}
		})
		keys, order = radixSort(keys, order, size)
		pieces = pieces[:first]
	}
	return order
}

// keySize returns the bits of a piece's key: its rank, or four for each character of a value in a large range.
func (p *piece) keySize() int {
	if p.texts == nil {
		return 4 * p.length
	}
	return bits.Len64(p.field.Mask)
}

// keyOf returns a number that sorts as the text of some pieces does.
func keyOf(pieces []piece, words []uint64) (key uint64) {
	for i := range pieces {
		p := &pieces[i]
		value := p.field.Get(words)
		if p.texts != nil {
			key = key<<p.keySize() | uint64(p.ranks[value])
			continue
		}
		text := strconv.AppendInt(make([]byte, 0, 16), value, 10)
		for _, c := range text {
			key = key<<4 | uint64(c-',') // the minus sign and the digits follow the comma within 16
		}
		key <<= 4 * (p.length - len(text))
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
