package cli

import (
	"os"
	"runtime/debug"
)

// prepareHeap suits the runtime to a process that fills a large heap once and exits.
//
// The ballast that it returns is never touched, so it uses no memory, but while
// it is alive the collector does not run over and over on a heap that is still small.
func prepareHeap() (ballast []byte) {
	if os.Getenv("GOGC") != "" {
		return nil
	}
	percent := debug.SetGCPercent(-1)
	defer debug.SetGCPercent(percent)
	ballast = make([]byte, 64<<20)
	preferHugePages()
	return ballast
}
