// Package memory says how much more the process may allocate. Go cannot recover
// from a failed allocation, so work that will not fit has to be refused beforehand.
package memory

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"

	"example.org/rmdp/internal/fault"
)

// Budget is what is left under one limit.
type Budget struct {
	Free   int64  // bytes that can still be allocated
	Limit  int64  // bytes in all
	Source string // what sets the limit, as in "ulimit -v"
}

// Need returns a limit fault if so many more bytes will not fit. What names the
// work, as in "a model of 1000000 states". A negative count is one that overflowed.
//
// Less than a megabyte always fits. More costs some microseconds to check, and a
// garbage collection before it is refused.
func Need(bytes int64, what string) error {
	if bytes < 0 {
		bytes = math.MaxInt64
	}
	if bytes < 1<<20 {
		return nil
	}
	budget := Left()
	if budget.Free < bytes && bytes <= budget.Limit {
		runtime.GC()
		budget = Left()
	}
	if bytes <= budget.Free {
		return nil
	}
	return fault.Limit(fmt.Sprintf("%s would need about %s of memory, but only %s is free under the limit of %s (%s)",
		what, Size(bytes), Size(max(budget.Free, 0)), Size(budget.Limit), budget.Source), remedy)
}

const (
	remedy     = "allow more memory, or use a smaller input"
	goMemLimit = "GOMEMLIMIT"
)

// Exhausted is the fault of work that has used up the budget.
func (r Budget) Exhausted() error {
	return fault.Limit(fmt.Sprintf("the work does not fit in the memory limit of %s (%s)", Size(r.Limit), r.Source), remedy)
}

// Left returns the budget under the tightest of these limits: the resource limits on address
// space and data, GOMEMLIMIT, the control groups' and the machine's memory. Garbage counts
// as used until it is collected. On Linux, so does what other processes hold.
func Left() Budget {
	heap := measure()
	budgets := mappingBudgets(heap)
	for _, b := range residentBudgets() {
		// The system does not count pages that are not yet touched, and does count free ones that the runtime keeps.
		b.Free = min(b.Limit-heap.used, b.Free+heap.kept)
		budgets = append(budgets, b)
	}
	if soft := debug.SetMemoryLimit(-1); soft != confined.Load() {
		budgets = append(budgets, under(soft, heap.used, goMemLimit))
	}
	return tightest(budgets...)
}

// Capped reports whether a resource limit is set, past which an allocation fails.
func Capped() bool { return len(mappingBudgets(measure())) > 0 }

func tightest(budgets ...Budget) Budget {
	return slices.MinFunc(budgets, func(a, b Budget) int { return cmp.Compare(a.Free, b.Free) })
}

func under(limit, used int64, source string) Budget {
	return Budget{Free: limit - used, Limit: limit, Source: source}
}

// usage divides the memory that the runtime has mapped.
type usage struct {
	used int64
	idle int64 // can be allocated again without asking the system
	kept int64 // the part of idle that is still resident
}

func measure() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return usage{used: int64(samples[0].Value.Uint64()) - idle, idle: idle, kept: int64(samples[1].Value.Uint64())}
}

// Size writes a count of bytes for a message.
func Size(bytes int64) string {
	if bytes < 1000<<20 {
		return fmt.Sprintf("%.0f MiB", float64(bytes)/(1<<20))
	}
	return fmt.Sprintf("%.3g GiB", float64(bytes)/(1<<30))
}
