package reach

import (
	"context"
	"math"

	"example.org/rmdp/internal/linear"
	"example.org/rmdp/internal/parallel"
)

// floatChain is the recorded moves of a group, by the places of its leaders. It is
// solved for the error of the values, which keeps the rounding in step with that.
type floatChain struct {
	linear.Chain
	rows           []floatRow
	values, errors []float64
	places         []int32 // all of them, ascending
}

// floatRow is what a move does besides leading to the group's own leaders.
type floatRow struct {
	paid, terminal float64
	leak, beyond   float64 // the mass that leaves the group, and the sum of that times the values there

	recorded, leaks bool
	fixed           bool // there is no move, and the value stays as it is
}

// reset empties the chain, for so many rows of the given widths.
func (c *floatChain) reset(n int, width func(k int) int32) {
	if n > cap(c.places) {
		c.places, c.rows, c.values, c.errors = parallel.Ascending(n), make([]floatRow, n), make([]float64, n), make([]float64, n)
		c.Weight = make([]float64, n)
	}
	c.places, c.rows, c.values, c.errors = c.places[:n], c.rows[:n], c.values[:n], c.errors[:n]
	clear(c.rows)
	c.Reset(n, width)
}

func (c *floatChain) next(k int32) []int32 { return c.Col[c.Slot[k]:c.End[k]] }
func (c *floatChain) leaks(k int32) bool   { return c.rows[k].leaks || c.rows[k].fixed }
func (c *floatChain) pays(k int32) bool    { return c.rows[k].paid != 0 }

// solve returns the errors of the values, to a given residual. A small part is cheap to solve to the end, which spares rounds.
func (c *floatChain) solve(ctx context.Context, parts parts, stop, residual float64) []float64 {
	const small = 1 << 12
	for k, value := range c.values {
		var rhs float64
		row := &c.rows[k]
		if !row.fixed {
			rhs = (1-stop)*row.paid + stop*(row.terminal-value) + (row.beyond - row.leak*value)
		}
		for e := c.Slot[k]; e < c.End[k]; e++ {
			rhs += c.Coef[e] * (c.values[c.Col[e]] - value)
		}
		c.RHS[k], c.errors[k] = rhs, 0
	}
	for _, set := range parts.closed {
		c.pin(set, stop)
	}
	if parts.Components == nil {
		c.Settle(ctx, c.places, c.errors, residual)
		return c.errors
	}
	for i := range parts.Len() {
		members := parts.Members(i)
		switch {
		case len(members) == 1:
			c.Relax(members, c.errors)
		case len(members) <= small:
			c.Settle(ctx, members, c.errors, stop/8)
		default:
			c.Settle(ctx, members, c.errors, residual)
		}
	}
	return c.errors
}

// pin takes a closed set out of the chain, which it would make all but singular. Its states are worth their
// terminal payoff and 1/δ times their payoff. They go only a part of that way, which is enough for a player to leave.
func (c *floatChain) pin(set []int32, stop float64) {
	const growth = 16
	var paid linear.Range
	for _, k := range set {
		paid.Add(c.rows[k].paid)
	}
	if paid.Lo < 0 && paid.Hi > 0 {
		return
	}
	for _, k := range set {
		step := c.rows[k].terminal + paid.Middle()/stop - c.values[k]
		if paid.Span() > 0 {
			most := growth * (math.Abs(c.values[k]) + paid.Span())
			step = min(max(-most, step), most)
		}
		c.End[k], c.RHS[k], c.rows[k].recorded = c.Slot[k], step, false
	}
}
