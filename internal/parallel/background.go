package parallel

import (
	"fmt"
	"runtime/debug"
)

// Go starts work in the background, and returns a function that waits for it.
// If the work panics, so does that function, so that its caller can recover.
func Go(work func()) (wait func()) {
	var crash error
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			if value := recover(); value != nil {
				crash = fmt.Errorf("%v\n\n%s", value, debug.Stack())
			}
		}()
		work()
	}()
	return func() {
		<-done
		if crash != nil {
			panic(crash)
		}
	}
}
