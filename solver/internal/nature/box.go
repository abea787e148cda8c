package nature

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// fillBox is Algorithm 4: from the lower ends, the rest of the mass goes to the best successors first.
func fillBox(row *flat.Row, order []sortKey) (x []exact.Number, pivot int) {
	x, pivot = slices.Clone(row.Lo), order[0].j
	left := exact.One.Sub(exact.Sum(x))
	for i := 0; !left.IsZero(); i++ {
		pivot = order[i].j
		width := row.Hi[pivot].Sub(x[pivot])
		if left.Less(width) {
			x[pivot] = x[pivot].Add(left)
			break
		}
		x[pivot], left = row.Hi[pivot], left.Sub(width)
	}
	return x, pivot
}
