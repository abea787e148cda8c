package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"example.org/rmdp/internal/memory"
)

// prepareHeap suits the runtime to a process that fills a large heap once and exits.
//
// The ballast that it returns is never touched, so it uses no memory, but while
// it is alive the collector does not run over and over on a heap that is still small.
// It and the huge pages count against a limit all the same, so they need an ample budget.
func prepareHeap() (ballast []byte) {
	const ample = 2 << 30
	budget := memory.Confine()
	if budget.Free < ample || memory.Capped() || os.Getenv("GOGC") != "" {
		return nil
	}
	debug.SetGCPercent(-1)
	defer paceCollector()
	ballast = make([]byte, 64<<20)
	expected := int64(256 << 20)
	for _, argument := range os.Args[1:] {
		if file, err := os.Stat(argument); err == nil {
			expected += 3 * file.Size()
		}
	}
	preferHugePages(min(expected, 1<<30))
	return ballast
}

// paceCollector sets how far the heap may grow before the next collection, now and after each one.
// A large heap that is mostly arrays without pointers is cheap to collect, and dear to double.
func paceCollector() {
	const large = 256 << 20
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	percent := 100
	if live := heap[0].Value.Uint64(); live > large && heap[1].Value.Uint64() < live/2 {
		percent = 15
	}
	debug.SetGCPercent(percent)
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}
