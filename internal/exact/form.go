package exact

// Identical reports whether x and y are held in the same way. That is quicker than Equal, and implies it.
func (x Number) Identical(y Number) bool { return x.num == y.num && x.den == y.den && x.ref == y.ref }

// Hash is the same for identical numbers, and in every run.
func (x Number) Hash() uint32 {
	const odd = 0x9E3779B97F4A7C15 // 2^64 over the golden ratio
	word := uint64(x.num)*odd + uint64(x.den)
	if x.ref != nil && x.ref.num.Sign() != 0 {
		word = uint64(x.ref.num.Bits()[0]) + uint64(x.ref.den.BitLen()*x.ref.num.Sign())
	}
	return uint32(word * odd >> 32)
}
