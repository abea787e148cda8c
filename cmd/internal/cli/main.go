// Package cli is the command line: flags, printing and exit codes, with a file
// for each command and no mathematics.
package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/progress"
)

// version is that of the latest release. It also names the archives.
const version = "0.3.0"

// status is an exit code. As an error it ends a command that has already said what there is to say.
type status int

const (
	done        status = 0
	checkFailed status = 1
	cannotRun   status = 2
	unknown     status = 3
	interrupted status = 130
)

func (s status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// app is what all commands share.
type app struct {
	name     string
	out      *bufio.Writer // keeps the first error, which Main reports
	onScreen bool          // standard output is a terminal
	started  time.Time
	timeout  time.Duration
	threads  int
	json     bool
	spinner  spinner
	watchdog watchdog
}

// Main runs the program of that name, which is rmdp, reduce or etr, and returns its exit code.
func Main(name string) int {
	fault.UseCommandLine()
	code, supervised := supervise(name)
	if supervised {
		return int(code)
	}
	a := &app{name: name, onScreen: term.IsTerminal(int(os.Stdout.Fd())), started: time.Now()}
	a.out = bufio.NewWriterSize(&a.watchdog, 1<<16)
	defer runtime.KeepAlive(prepareHeap())
	err := a.watchdog.run(a.execute)
	a.spinner.stop()
	code = a.conclude(err)
	a.watchdog.resendSignal()
	return int(code)
}

func (a *app) execute(ctx context.Context) error {
	root := a.root()
	root.SetOut(a.out)
	err := root.ExecuteContext(progress.With(ctx, a.listener()))
	flushErr := a.out.Flush()
	if flushErr == nil {
		return err
	}
	return cmp.Or(ctx.Err(), fault.System(flushErr, "the output could not be written: "+flushErr.Error(), "check the destination and its free space"))
}

// conclude says what is left to say about how a command ended. The command may still be running.
func (a *app) conclude(err error) status {
	code, said := errors.AsType[status](err)
	switch {
	case err == nil:
		return done
	case said:
		return code
	case errors.Is(err, context.Canceled):
		code, err = interrupted, errors.New("interrupted")
	case errors.Is(err, context.DeadlineExceeded):
		code, err = unknown, a.watchdog.late()
	case errors.Is(err, fault.ErrUnknown):
		code = unknown
	default:
		code = cannotRun
	}
	words := fmt.Sprintf("%s: %v\n", a.name, err)
	if a.watchdog.printed.Load() && errors.Is(err, fault.ErrLimit) {
		words += a.name + ": the output is cut short\n"
	}
	a.watchdog.lastWords(os.Stderr, words)
	return code
}

// limited returns the context for a command's work, which ends at --timeout from
// the program's start. The command's own context lasts a moment longer, so that
// a small model is read and the best bounds are printed; then the watchdog ends it.
func (a *app) limited(cmd *cobra.Command) context.Context {
	if a.timeout == 0 {
		return cmd.Context()
	}
	ctx, cancel := context.WithDeadline(cmd.Context(), a.started.Add(a.timeout))
	context.AfterFunc(cmd.Context(), cancel)
	return ctx
}
