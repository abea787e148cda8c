package cli

import (
	"os"
	"runtime/debug"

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
	percent, input := debug.SetGCPercent(-1), inputSize(os.Args[1:])
	if input > 512<<20 {
		percent = 20 // such a heap is mostly arrays without pointers: cheap to collect, and dear to double
	}
	defer debug.SetGCPercent(percent)
	ballast = make([]byte, 64<<20)
	preferHugePages(min(256<<20+3*input, 1<<30))
	return ballast
}

// inputSize returns the size of the files among the arguments.
func inputSize(arguments []string) (size int64) {
	for _, argument := range arguments {
		if info, err := os.Stat(argument); err == nil {
			size += info.Size()
		}
	}
	return size
}
