package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"strconv"
	"syscall"

	"example.org/rmdp/internal/memory"
)

// stderrVariable tells a supervised process which descriptor is the user's standard error.
const stderrVariable = "RMDP_SUPERVISED_STDERR"

// supervise runs the program again as a child, if a resource limit caps its memory.
//
// Past such a limit an allocation fails, and the Go runtime then prints every
// stack to descriptor 2 and exits; nothing inside the process can prevent that.
// So the child's descriptor 2 leads here, where that report becomes a message,
// and its os.Stderr is another descriptor, which leads straight to the user.
func supervise(name string) (code status, supervised bool) {
	if stderr, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		_ = os.Unsetenv(stderrVariable) // it cannot fail on Linux
		syscall.CloseOnExec(stderr)
		os.Stderr = os.NewFile(uintptr(stderr), os.Stderr.Name())
		return done, false
	}
	self, err := os.Executable()
	if err != nil || !memory.Capped() {
		return done, false
	}
	shareMallocArena(self)
	runtime.LockOSThread() // the child is killed when the thread that started it ends
	defer runtime.UnlockOSThread()
	budget := memory.Left()
	signals := catchSignals()
	defer signal.Stop(signals)
	child, reports, err := startAgain(self)
	if err != nil {
		return done, false // the work can still be done here
	}
	go func() {
		for s := range signals {
			_ = child.Process.Signal(s) // it may have ended
		}
	}()
	crash := relay(os.Stderr, reports)
	_ = child.Wait() // its state tells more
	ending, _ := child.ProcessState.Sys().(syscall.WaitStatus)
	usage, _ := child.ProcessState.SysUsage().(*syscall.Rusage)
	switch {
	case crash != "" && !child.ProcessState.Success():
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, explainCrash(crash, budget, int64(usage.Maxrss)<<10)) //nolint:unconvert // it has 32 bits on some systems
		return cannotRun, true
	case ending.Signal() == syscall.SIGINT:
		dieOfInterrupt()
		return interrupted, true
	case ending.Signaled():
		return status(128 + ending.Signal()), true
	}
	return status(ending.ExitStatus()), true
}

// shareMallocArena replaces this process by one whose C library, if it was built
// with one, does not take 64 MiB of address space for each thread.
func shareMallocArena(self string) {
	if _, set := os.LookupEnv("MALLOC_ARENA_MAX"); !set {
		_ = syscall.Exec(self, os.Args, append(os.Environ(), "MALLOC_ARENA_MAX=1")) // if that fails, this process will do
	}
}

// startAgain starts this program with the same arguments, and returns what it writes to descriptor 2.
func startAgain(self string) (*exec.Cmd, io.Reader, error) {
	stderr, err := syscall.Dup(syscall.Stderr) // inherited under its own number, so that none of the user's is displaced
	if err != nil {
		return nil, nil, err
	}
	defer os.NewFile(uintptr(stderr), "").Close()
	child := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(stderr)),
		Stdin: os.Stdin, Stdout: os.Stdout, SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	reports, err := child.StderrPipe()
	if err != nil {
		return nil, nil, err
	}
	return child, reports, child.Start()
}

// relay copies what the runtime says up to the report of a crash, and returns that report.
func relay(to io.Writer, reports io.Reader) (crash string) {
	start := regexp.MustCompile(`^(SIGSEGV|SIGBUS|panic|runtime|runtime/cgo|fatal error): `)
	lines := bufio.NewReader(reports)
	for {
		line, err := lines.ReadString('\n')
		if start.MatchString(line) {
			rest, _ := io.ReadAll(lines) // a part is better than none
			return line + string(rest)
		}
		fmt.Fprintf(to, "%s", line)
		if err != nil {
			return ""
		}
	}
}

// explainCrash tells a failed allocation from a fault in the program, given the child's peak of resident bytes.
// The collector does not check all its own allocations, and then faults: only the peak shows that for what it is.
func explainCrash(report string, budget memory.Budget, peak int64) error {
	noMemory := regexp.MustCompile(`(?m)^(runtime|runtime/cgo|fatal error): .*` +
		`(out of memory|cannot allocate|failed to (reserve|create new OS thread)|(pthread_create|malloc) failed)`)
	inRuntime := regexp.MustCompile(`^(SIGSEGV: |fatal error: unexpected signal during runtime execution)`)
	if noMemory.MatchString(report) || inRuntime.MatchString(report) && peak > budget.Free/2 {
		return budget.Exhausted()
	}
	return internalError(report)
}
