// Package z3 runs the z3 program as a child, and trusts it only when all went well.
//
// After an error Z3 goes on and may print sat, and after a push it can ignore its
// own time limit. So a dialogue counts only if no reply is an error, nothing
// follows the last expected reply, and the program exits with 0 before it is killed.
package z3

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/child"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
)

// The ways in which Z3 can fail to answer, besides an error of its own.
var (
	ErrMissing = errors.New("Z3 was not found")
	ErrGaveUp  = fault.Unproved("Z3 gave no answer")
)

const (
	defaultTimeout = 60 * time.Second
	maxMegabytes   = 8192
)

var errNoMemory = fmt.Errorf("%w within %d MB of memory", ErrGaveUp, maxMegabytes)

// Find returns the path of the program: that in RMDP_Z3, or z3 on the PATH.
func Find() (string, error) {
	name := os.Getenv("RMDP_Z3")
	path, err := exec.LookPath(cmp.Or(name, "z3"))
	switch {
	case err == nil:
		return path, nil
	case name != "":
		return "", fmt.Errorf("%w at %s, which RMDP_Z3 names; set it to the path of the z3 program, or unset it", ErrMissing, fault.Quote(name))
	}
	return "", fmt.Errorf("%w on the PATH; install it (apt-get install z3, brew install z3, or a release from github.com/Z3Prover/z3), or set RMDP_Z3 to its path", ErrMissing)
}

// Dialogue is a running Z3.
type Dialogue struct {
	script  *smt.Script
	replies *bufio.Reader
	sent    func() // waits for the last Send
}

// Run starts Z3 with the given parameters and lets talk use it. The time
// allowed is the context's, or 60 s if it has no deadline.
func Run(ctx context.Context, parameters []string, talk func(*Dialogue) error) error {
	path, err := Find()
	if err != nil {
		return err
	}
	deadline, limited := ctx.Deadline()
	if !limited {
		deadline = time.Now().Add(defaultTimeout)
	}
	running, stop := context.WithDeadline(ctx, deadline)
	defer stop()
	// -T ends a Z3 that cannot be killed as one of a process group.
	limits := []string{"-in", "-smt2", fmt.Sprintf("-T:%d", min(int64(time.Until(deadline).Seconds())+2, 1<<21)), fmt.Sprintf("-memory:%d", maxMegabytes)}
	cmd, release := child.Command(running, path, append(limits, parameters...)...)
	defer release()
	err = converse(running, stop, cmd, talk)
	switch {
	case err == nil:
		return nil
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case errors.Is(running.Err(), context.DeadlineExceeded):
		return fmt.Errorf("%w in the time allowed", ErrGaveUp)
	}
	return err
}

func converse(ctx context.Context, kill func(), cmd *exec.Cmd, talk func(*Dialogue) error) error {
	var complaints strings.Builder
	cmd.Stderr = &complaints
	input, errIn := cmd.StdinPipe()
	output, errOut := cmd.StdoutPipe()
	if err := cmp.Or(errIn, errOut); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return failure("could not start: " + err.Error())
	}
	defer context.AfterFunc(ctx, func() { _ = output.Close() })() // a read must not outlast the deadline
	d := &Dialogue{script: smt.NewScript(ctx, input), replies: bufio.NewReader(output), sent: func() {}}
	err := talk(d)
	if err == nil {
		d.sent()
		_ = input.Close() // Z3 may have left already; its exit status tells
		extra, readErr := d.read()
		if !errors.Is(readErr, io.EOF) {
			err = cmp.Or(readErr, Unexpected(extra))
		}
	}
	ended := errors.Is(err, io.EOF)
	if err != nil && !ended {
		kill()
	}
	exit := cmd.Wait()
	d.sent()
	switch {
	case strings.Contains(complaints.String(), "out of memory"):
		return errNoMemory
	case ended || err == nil && exit != nil:
		return failure(fmt.Sprintf("ended abnormally (%v) %s", cmd.ProcessState, fault.Quote(strings.TrimSpace(complaints.String()))))
	}
	return err
}

func failure(what string) error {
	return fault.System(nil, "Z3 "+what, "no answer is taken from it; check that z3 --version works, and is 4.8 or later")
}

// Unexpected is the error of a reply that is not what was asked for.
func Unexpected(reply smt.Reply) error {
	return failure(fmt.Sprintf("replied %.200q", reply.String()))
}

// Send writes commands in the background, so that replies can be read meanwhile.
// If writing fails, a reply will be missing.
func (d *Dialogue) Send(write func(*smt.Script)) {
	before := d.sent
	d.sent = parallel.Go(func() {
		before()
		write(d.script)
		_ = d.script.Flush()
	})
}

func (d *Dialogue) read() (smt.Reply, error) {
	reply, err := smt.ReadReply(d.replies)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return reply, failure("printed a broken reply: " + err.Error())
	case reply.Is("error") && strings.Contains(reply.String(), "memory"):
		return reply, errNoMemory
	case reply.Is("error"):
		return reply, Unexpected(reply)
	}
	return reply, err
}

// Satisfiable reads the reply to a check-sat.
func (d *Dialogue) Satisfiable() (bool, error) {
	reply, err := d.read()
	switch {
	case err != nil:
		return false, err
	case reply.Atom == "sat" || reply.Atom == "unsat":
		return reply.Atom == "sat", nil
	case reply.Atom == "unknown" || reply.Atom == "timeout":
		return false, fmt.Errorf("%w: it replied %s", ErrGaveUp, reply.Atom)
	}
	return false, Unexpected(reply)
}

// Values reads the reply to a get-value of so many terms.
func (d *Dialogue) Values(count int) ([]smt.Reply, error) {
	reply, err := d.read()
	var values []smt.Reply
	for _, pair := range reply.List {
		if len(pair.List) == 2 {
			values = append(values, pair.List[1])
		}
	}
	if len(reply.List) != count || len(values) != count {
		return nil, cmp.Or(err, Unexpected(reply))
	}
	return values, err
}
