package memory

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
)

func TestNeedCountsWhatIsAliveAndNotGarbage(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(256 << 20))
	held := make([]byte, 160<<20)
	err := Need(128<<20, "a table")
	if !errors.Is(err, fault.ErrLimit) || errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), "a table would need about 128 MiB") {
		t.Errorf("beside 160 of 256 MiB: %v", err)
	}
	runtime.KeepAlive(held)
	if err := Need(128<<20, "a table"); err != nil {
		t.Errorf("beside garbage: %v", err)
	}
	if err := Need(-1, "an overflow"); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("a negative count: %v", err)
	}
}

func TestConfiningLeavesTheBudgetAsItWas(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	before := Confine()
	if after := Left(); after.Limit != before.Limit || debug.SetMemoryLimit(-1) > before.Limit {
		t.Errorf("from %+v to %+v, with the collector at %d", before, after, debug.SetMemoryLimit(-1))
	}
}

func TestWatchEndsJustBeforeTheLimit(t *testing.T) {
	used := int64(0)
	err := watch(t.Context(), func() (Budget, int64) {
		used += 1 << 20
		return under(64<<20, used, "a test"), used
	})
	if !errors.Is(err, fault.ErrLimit) || used != 61<<20 {
		t.Errorf("at %s: %v", Size(used), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Watch(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("with budget to spare: %v", err)
	}
}
