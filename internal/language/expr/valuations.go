// Package expr gives meaning to expressions of the PRISM language: it resolves
// their names, checks their types, and compiles them to functions of a state
// whose variables are packed into words.
//
// Arithmetic is exact. An int has 32 bits, as in PRISM, and a double is a
// rational number. A bool is the integer 0 or 1. An evaluation that fails, such
// as a division by 0, calls [syntax.Abort].
package expr

import (
	"math/bits"
	"strconv"

	"example.org/rmdp/internal/language/syntax"
)

// Variable is a variable with its range.
type Variable struct {
	Name      string
	Bool      bool
	Low, High int64 // 0 and 1 for a bool
}

// Type returns the variable's type.
func (v *Variable) Type() syntax.Type {
	if v.Bool {
		return syntax.Bool
	}
	return syntax.Int
}

// Admits reports whether a value is within the variable's range.
func (v *Variable) Admits(value int64) bool { return v.Low <= value && value <= v.High }

// Format writes a value of the variable.
func (v *Variable) Format(out []byte, value int64) []byte {
	if v.Bool {
		return strconv.AppendBool(out, value != 0)
	}
	return strconv.AppendInt(out, value, 10)
}

// Field is where a variable lies in a packed state. It holds the value less Low.
type Field struct {
	Word  int
	Shift uint
	Mask  uint64 // before the shift
	Low   int64
}

// Get returns the variable's value.
func (f Field) Get(words []uint64) int64 { return int64(words[f.Word]>>(f.Shift&63)&f.Mask) + f.Low }

// Set gives the variable a value within its range.
func (f Field) Set(words []uint64, value int64) {
	words[f.Word] = words[f.Word]&^(f.Mask<<(f.Shift&63)) | uint64(value-f.Low)<<(f.Shift&63)
}

// Valuations holds the values of some variables in each state.
type Valuations struct {
	Variables []Variable
	Fields    []Field  // for each variable; none spans two words
	Width     int      // the words of a state: one at least
	Words     []uint64 // state after state
}

// NewValuations lays out the variables, for no states yet.
func NewValuations(variables []Variable) *Valuations {
	v := &Valuations{Variables: variables, Width: 1}
	used := 0
	for _, variable := range variables {
		size := bits.Len64(uint64(variable.High - variable.Low))
		if used+size > 64 {
			v.Width, used = v.Width+1, 0
		}
		v.Fields = append(v.Fields, Field{Word: v.Width - 1, Shift: uint(used), Mask: 1<<size - 1, Low: variable.Low})
		used += size
	}
	return v
}

// Len returns the number of states.
func (v *Valuations) Len() int { return len(v.Words) / v.Width }

// At returns the words of state s.
func (v *Valuations) At(s int) []uint64 { return v.Words[s*v.Width : (s+1)*v.Width] }

// Append adds a state, with a value within the range of each variable.
func (v *Valuations) Append(values []int64) {
	v.Words = append(v.Words, make([]uint64, v.Width)...)
	for i, value := range values {
		v.Fields[i].Set(v.At(v.Len()-1), value)
	}
}

// Value returns the value of variable i in state s.
func (v *Valuations) Value(s, i int) int64 { return v.Fields[i].Get(v.At(s)) }

// Subset returns the valuations of some states, in the given order.
func (v *Valuations) Subset(states []int32) *Valuations {
	subset := *v
	subset.Words = make([]uint64, 0, len(states)*v.Width)
	for _, s := range states {
		subset.Words = append(subset.Words, v.At(int(s))...)
	}
	return &subset
}

// Name returns the name of a packed state, as in (x=1,b=true).
func (v *Valuations) Name(words []uint64) string {
	out := []byte{'('}
	for i, variable := range v.Variables {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(out, variable.Name...), '=')
		out = variable.Format(out, v.Fields[i].Get(words))
	}
	return string(append(out, ')'))
}
