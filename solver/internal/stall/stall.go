// Package stall tells an iteration when it has stopped making progress.
package stall

// Counter counts the rounds since an iteration's residual was last at its least. The zero value is ready.
type Counter[T interface{ Less(T) bool }] struct {
	Rounds int

	least T
	begun bool
}

// Note takes the residual of a round.
func (c *Counter[T]) Note(residual T) {
	c.Rounds++
	if !c.begun || residual.Less(c.least) {
		c.least, c.Rounds, c.begun = residual, 0, true
	}
}

// Float is a float64 residual.
type Float float64

// Less reports whether x < y.
func (x Float) Less(y Float) bool { return x < y }
