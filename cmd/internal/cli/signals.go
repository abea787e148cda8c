package cli

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// catchSignals catches the signals that end a command, so that it can clean up first.
// It leaves alone those that the process was started to ignore, as by nohup.
func catchSignals() chan os.Signal {
	caught := make(chan os.Signal, 1)
	for _, kind := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(kind) {
			signal.Notify(caught, kind)
		}
	}
	return caught
}

// resendSignal ends the process if Ctrl-C was pressed, even as the command was ending by itself.
func (w *watchdog) resendSignal() {
	signal.Stop(w.signals)
	if w.taken == os.Interrupt || len(w.signals) > 0 && <-w.signals == os.Interrupt {
		dieOfInterrupt()
	}
}

// dieOfInterrupt returns only where a process cannot signal itself. A shell stops
// its loop if a program dies of Ctrl-C, but not if it exits with any code.
func dieOfInterrupt() {
	signal.Reset(os.Interrupt)
	self, err := os.FindProcess(os.Getpid())
	if err == nil && self.Signal(os.Interrupt) == nil {
		time.Sleep(time.Second) // another thread may take the signal
	}
}
