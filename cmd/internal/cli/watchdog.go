package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/atomicfile"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

// The process ends within a second of --timeout. That second is spent like this.
const (
	toReport = 700 * time.Millisecond // the command prints what it has proved
	toUnwind = 150 * time.Millisecond // its context has ended, which kills Z3
	toSpeak  = 50 * time.Millisecond  // a last message waits for a full pipe
)

// toWarn is how long standard error gets if the output does not block it. A busy
// machine may take longer than toSpeak, and a cut that goes unsaid is worse than a late end.
const toWarn = 5 * time.Second

// watchdog ends a command on a signal, past --timeout, or when memory runs out,
// whether or not the command looks at its context: it cannot inside one
// multiplication of huge numbers, or a read that blocks.
//
// It is also the command's standard output, so that it knows whether anything
// was printed, and an abandoned command prints no more.
type watchdog struct {
	end     context.CancelCauseFunc
	signals chan os.Signal
	taken   os.Signal // from signals, if one ended the command

	unanswered         atomic.Pointer[string] // what the command prints if time runs out before it printed anything
	printed, abandoned atomic.Bool
}

// run returns the error of the command, or the reason why it was ended.
func (w *watchdog) run(command func(context.Context) error) error {
	ctx, end := context.WithCancelCause(context.Background())
	defer end(nil)
	w.end, w.signals = end, catchSignals()
	finished := make(chan error, 1)
	go func() { finished <- recovering(ctx, command) }()
	go func() { end(memory.Watch(ctx)) }()
	select {
	case err := <-finished:
		if ctx.Err() == nil || !errors.Is(err, context.Canceled) {
			return err
		}
		return context.Cause(ctx)
	case w.taken = <-w.signals:
		end(context.Canceled)
	case <-ctx.Done():
	}
	select {
	case err := <-finished:
		if !errors.Is(err, context.Canceled) {
			return err
		}
	case <-time.After(toUnwind):
		w.abandoned.Store(true)
		atomicfile.Abandon()
	}
	return context.Cause(ctx)
}

// recovering turns a panic into an error that holds its trace.
func recovering(ctx context.Context, command func(context.Context) error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = internalError(fmt.Sprintf("panic: %v\n\n%s", value, debug.Stack()))
		}
	}()
	return command(ctx)
}

func internalError(trace string) error {
	return fmt.Errorf("internal error: this is a fault in rmdp %s, and not in your input; please report it with the command and the lines below\n\n%s", version, trace)
}

func (w *watchdog) setDeadline(deadline time.Time, unanswered string) {
	w.unanswered.Store(&unanswered)
	time.AfterFunc(time.Until(deadline.Add(toReport)), func() { w.end(context.DeadlineExceeded) })
}

func (w *watchdog) Write(p []byte) (int, error) {
	w.printed.Store(true)
	if w.abandoned.Load() {
		return 0, context.Canceled
	}
	return os.Stdout.Write(p)
}

// late gives a question that has no answer yet the answer unknown, and returns the fault of running out of time.
func (w *watchdog) late() error {
	if w.printed.Load() {
		return fault.New("the time ran out, and the output is cut short", "give a longer --timeout")
	}
	if answer := w.unanswered.Load(); answer != nil && *answer != "" {
		w.lastWords(os.Stdout, *answer)
	}
	return fault.New("the time ran out", "give a longer --timeout")
}

// patience returns how long to wait for a stream that the abandoned command may have filled.
func patience(stream *os.File) time.Duration {
	info, err := stream.Stat()
	output, _ := os.Stdout.Stat()
	if err == nil && !info.Mode().IsRegular() && os.SameFile(info, output) {
		return toSpeak
	}
	return toWarn
}

// lastWords writes a text. If the command was abandoned, perhaps at a full pipe, it does not wait long for a reader.
func (w *watchdog) lastWords(to *os.File, text string) {
	var impatient <-chan time.Time
	if w.abandoned.Load() {
		impatient = time.After(patience(to))
	}
	written := make(chan struct{})
	go func() {
		defer close(written)
		fmt.Fprintf(to, "%s", text)
	}()
	select {
	case <-written:
	case <-impatient:
	}
}

// unanswered returns the answer unknown as a command prints it, or nothing if the command asks no question.
func unanswered(cmd *cobra.Command, asJSON bool) string {
	keys, isQuestion := map[string]string{
		"rootsum decide": `"answer": "unknown"`,
		"decide":         `"answer": "unknown"`,
		"etr check":      `"answer": "unknown", "verdict": "unknown"`,
		"verify":         `"verdict": "unknown", "valid": false`,
		"crosscheck":     `"verdict": "unknown", "fixed_point": false`,
	}[strings.TrimPrefix(cmd.CommandPath(), "rmdp ")]
	switch {
	case !isQuestion:
		return ""
	case asJSON:
		return "{" + keys + `, "reason": "The time ran out."}` + "\n"
	}
	return "unknown\nThe time ran out.\n"
}
