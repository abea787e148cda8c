package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

// preferHugePages marks a stretch of the heap for transparent huge pages and
// hands it back to the allocator. With 4 KiB pages, page faults take half of a typical run.
//
// The stretch is about what the files on the command line will need. It is only
// address space, but that too counts against a resource limit, so under one the
// collector is told to keep the heap within it instead.
func preferHugePages() {
	for _, resource := range []int{syscall.RLIMIT_DATA, syscall.RLIMIT_AS} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(limit.Cur)/4*3))
			return
		}
	}
	size := int64(256 << 20)
	for _, argument := range os.Args[1:] {
		if info, err := os.Stat(argument); err == nil {
			size += 3 * info.Size()
		}
	}
	if syscall.Madvise(make([]byte, min(size, 1<<30)), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
