package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"example.org/rmdp/internal/progress"
)

// progressWriter is where progress goes: standard error if that is a terminal, and else nowhere.
func progressWriter() io.Writer {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		return os.Stderr
	}
	return io.Discard
}

// spinner shows the stage of work that has lasted a while. Any goroutine may use it.
type spinner struct {
	lock  sync.Mutex
	stage string
	next  *time.Timer              // draws the next frame; nil while it is stopped
	bar   *progressbar.ProgressBar // nil while nothing is shown
}

// progress reports what the command is doing.
func (a *app) progress(stage string) {
	const quiet = 500 * time.Millisecond
	s := &a.spinner
	s.lock.Lock()
	defer s.lock.Unlock()
	s.stage = stage
	if s.next == nil && !a.watchdog.abandoned.Load() && progressWriter() != io.Discard {
		s.next = time.AfterFunc(quiet, s.draw)
	}
}

func (s *spinner) draw() {
	const tick = 100 * time.Millisecond
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.next == nil {
		return
	}
	if s.bar == nil {
		s.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSpinnerType(9), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	s.bar.Describe(s.stage)
	_ = s.bar.Add(1) // progress is not worth an error
	s.next.Reset(tick)
}

func (s *spinner) stop() {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.next != nil {
		s.next.Stop()
	}
	if s.bar != nil {
		_ = s.bar.Clear()
	}
	s.next, s.bar = nil, nil
}

// listener shows what the library says as it works, and each of its warnings once.
func (a *app) listener() progress.Listener {
	var said sync.Map
	return progress.Listener{Report: a.progress, Warn: func(message string) {
		if _, again := said.LoadOrStore(message, true); !again {
			a.warn(message)
		}
	}}
}
