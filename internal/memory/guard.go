package memory

import (
	"context"
	"runtime/debug"
	"sync/atomic"
	"time"
)

// confined is the collector's limit if Confine set it. That one is no limit of the user's.
var confined atomic.Int64

// Confine has the collector work harder as the budget fills, so that garbage is
// not what overflows it, and returns the budget. It is for a program, not a library.
func Confine() Budget {
	budget := Left()
	if soft := (measure().used + max(budget.Free, 0)) / 4 * 3; budget.Source != goMemLimit && soft < debug.SetMemoryLimit(-1) {
		confined.Store(soft)
		debug.SetMemoryLimit(soft)
	}
	return budget
}

// Watch returns a limit fault when its container or the machine is all but full, and the process
// is about to be killed; or else the context's error. One large allocation can outrun it.
func Watch(ctx context.Context) error {
	return watch(ctx, func() (Budget, int64) { return tightest(residentBudgets()...), measure().used })
}

func watch(ctx context.Context, look func() (budget Budget, used int64)) error {
	const bytesPerMillisecond = 8 << 20 // faster than pages are filled
	const small = 32 << 20              // such a job may run on a machine that others fill
	for {
		budget, used := look()
		if used > small && budget.Free < used/16 {
			return budget.Exhausted()
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Duration(min(max(budget.Free/bytesPerMillisecond, 5), 1000)) * time.Millisecond):
		}
	}
}
