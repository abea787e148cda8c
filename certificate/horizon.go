package certificate

import (
	"context"
	"fmt"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// horizon proves bounds on v_N, where v_0 is 1 on targets and else the final payoff, and
// v_k = T v_(k−1). T is monotone, so one step from bounds on v_(k−1) bounds v_k.
func (d *side) horizon(ctx context.Context) error {
	n := *d.m.Horizon
	if len(d.c.Steps) != max(n-1, 0) {
		return invalid("it has %d steps, and a horizon of %d needs %d", len(d.c.Steps), n, max(n-1, 0))
	}
	at, from := newColumn(d.m), newColumn(d.m)
	for level := range len(d.c.Steps) + 1 {
		if err := d.loadBounds(at, level); err != nil {
			return err
		}
		k := min(level+1, n)
		b := d.newBackup(level, at, from)
		b.turn, b.when = n-k, fmt.Sprintf(" for a horizon of %d", k)
		b.known = func(s int) (exact.Number, bool) { return d.m.Start(s), k == 0 || d.m.End(s) == flat.Target }
		if k == 1 {
			b.ahead = func(_, t int) (exact.Number, bool) { return d.gain(d.m.Start(t)), true }
		}
		if err := b.check(ctx); err != nil {
			return err
		}
		at, from = from, at
	}
	return nil
}
