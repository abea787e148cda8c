package certificate

import "context"

// discounted proves bounds under a discount below 1. The Bellman operator T is
// then a monotone contraction, so l ≤ Tl proves l ≤ value, and u ≥ Tu proves u ≥ value.
func (d *side) discounted(ctx context.Context) error { return d.newBackup(0, d.top, d.top).check(ctx) }
