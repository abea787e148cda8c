package sweep

import "example.org/rmdp/internal/flat"

// Point returns the probabilities of a row that has just one distribution, and else nil.
// With k successors each is within k+6 roundings, or has underflowed. The caller must not change them.
func (m *Model) Point(r int) []float64 {
	if m.shape[r] != flat.Point {
		return nil
	}
	return m.centre[m.FirstEdge[r]:m.FirstEdge[r+1]]
}
