package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.org/rmdp/internal/sample"
)

// startShell runs a shell line in a folder with the examples and the named pipe "pipe". It returns once
// the pipe has a reader, with its other end.
func startShell(t *testing.T, line string) (*exec.Cmd, *os.File) {
	// A signal that is caught here is not ignored in the child, however the tests were started.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, os.Interrupt, syscall.SIGHUP)
	defer signal.Stop(caught)
	shell := exec.CommandContext(t.Context(), "sh", "-c", line)
	shell.Dir = t.TempDir()
	sample.Must(t, addExamples(shell.Dir))
	sample.Must(t, syscall.Mkfifo(filepath.Join(shell.Dir, "pipe"), 0o600))
	sample.Must(t, os.WriteFile(filepath.Join(shell.Dir, "wrapper"), []byte("#!/bin/sh\nsh -c 'echo $$ >pid; exec cat pipe'\nexit 1\n"), 0o700))
	sample.Must(t, shell.Start())
	pipe, err := os.OpenFile(filepath.Join(shell.Dir, "pipe"), os.O_WRONLY, 0)
	sample.Must(t, err)
	t.Cleanup(func() { pipe.Close() })
	return shell, pipe
}

func TestSignals(t *testing.T) {
	limits := []string{""}
	if race, _ := condition("race"); !race {
		limits = append(limits, "ulimit -d 1000000; ")
	}
	for _, limit := range limits {
		for sent, want := range map[os.Signal]string{os.Interrupt: "signal: interrupt", syscall.SIGTERM: "exit status 130", syscall.SIGHUP: "exit status 130"} {
			shell, _ := startShell(t, limit+"exec rmdp solve pipe")
			sample.Must(t, shell.Process.Signal(sent))
			if got := fmt.Sprint(shell.Wait()); got != want {
				t.Errorf("%safter %v: %s, want %s", limit, sent, got, want)
			}
		}
		shell, pipe := startShell(t, limit+"trap '' HUP INT; exec rmdp solve pipe")
		sample.Must(t, shell.Process.Signal(syscall.SIGHUP))
		sample.Must(t, shell.Process.Signal(os.Interrupt))
		time.Sleep(2 * toUnwind)
		fmt.Fprintf(pipe, "{discount: 0.5, states: {a: {cost: 1, next: {a: 1}}}}")
		pipe.Close()
		if err := shell.Wait(); err != nil {
			t.Errorf("%safter signals that are to be ignored: %v", limit, err)
		}
	}
}

func TestAWrappersChildDiesWithTheCommand(t *testing.T) {
	for _, line := range []string{
		"RMDP_Z3=./wrapper exec etr check pump.yaml",
		"rmdp solve pump.yaml --certificate proof.json; TMPDIR=. RMDP_CHECKER=./wrapper exec rmdp verify pump.yaml proof.json --verified",
	} {
		for _, sent := range []os.Signal{syscall.SIGTERM, os.Kill} {
			shell, _ := startShell(t, line)
			pid, err := os.ReadFile(filepath.Join(shell.Dir, "pid"))
			sample.Must(t, err)
			sample.Must(t, shell.Process.Signal(sent))
			_ = shell.Wait()
			alive := true
			for i := 0; i < 1000 && alive; i++ {
				time.Sleep(10 * time.Millisecond)
				status, _ := os.ReadFile("/proc/" + string(bytes.TrimSpace(pid)) + "/status")
				alive = len(status) > 0 && !bytes.Contains(status, []byte("zombie"))
			}
			if alive {
				t.Errorf("%s: the wrapper's child outlives %v", line, sent)
			}
		}
	}
}

func TestAPanicIsCalledAFaultOfTheProgram(t *testing.T) {
	err := recovering(t.Context(), func(context.Context) error { panic("out of order") })
	first, trace, _ := strings.Cut(err.Error(), "\n\n")
	if !strings.Contains(first, "a fault in rmdp") || !strings.HasPrefix(trace, "panic: out of order") || !strings.Contains(trace, t.Name()) {
		t.Errorf("got %v", err)
	}
}
