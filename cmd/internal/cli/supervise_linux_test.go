package cli

import (
	"errors"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

func TestOnlyALackOfMemoryLosesItsTrace(t *testing.T) {
	const before, stacks = "gc 1 @0.01s\n", "\n\ngoroutine 1 [running]:\nmain.main()"
	for _, c := range []struct {
		report   string
		peak     int64
		noMemory bool
	}{
		{"fatal error: runtime: out of memory", 1, true},
		{"runtime: out of memory: cannot allocate 4194304-byte block", 1, true},
		{"runtime/cgo: pthread_create failed: Resource temporarily unavailable", 1, true},
		{"SIGSEGV: segmentation violation", 95, true},
		{"SIGSEGV: segmentation violation", 10, false},
		{"fatal error: concurrent map writes", 95, false},
		{"panic: runtime error: invalid memory address or nil pointer dereference\n[signal SIGSEGV: segmentation violation]", 95, false},
	} {
		var shown strings.Builder
		err := explainCrash(relay(&shown, strings.NewReader(before+c.report+stacks)), memory.Budget{Free: 100, Limit: 100}, c.peak)
		traced := strings.HasPrefix(err.Error(), "internal error") && strings.HasSuffix(err.Error(), c.report+stacks)
		if errors.Is(err, fault.ErrLimit) != c.noMemory || traced == c.noMemory || shown.String() != before {
			t.Errorf("%s at %d%%: %v, after %q", c.report, c.peak, err, &shown)
		}
	}
}
