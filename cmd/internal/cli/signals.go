package cli

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// signals catches the signals that end a command, so that it can clean up first.
type signals struct {
	caught chan os.Signal
	last   os.Signal // taken from caught
}

// catchSignals leaves alone those that the process was started to ignore, as by nohup.
func catchSignals() *signals {
	s := &signals{caught: make(chan os.Signal, 1)}
	for _, kind := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(kind) {
			signal.Notify(s.caught, kind)
		}
	}
	return s
}

// resend ends the process if Ctrl-C was pressed, even as the command was ending by itself.
func (s *signals) resend() {
	signal.Stop(s.caught)
	if s.last == os.Interrupt || len(s.caught) > 0 && <-s.caught == os.Interrupt {
		dieOfInterrupt()
	}
}

// dieOfInterrupt returns only where a process cannot signal itself. A shell stops
// its loop if a program dies of Ctrl-C, but not if it exits with any code.
func dieOfInterrupt() {
	signal.Reset(os.Interrupt)
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		return
	}
	if err := self.Signal(os.Interrupt); err == nil {
		time.Sleep(time.Second) // another thread may take the signal
	}
}
