//go:build unix

package z3

import (
	"os/exec"
	"syscall"
)

// killAsGroup makes cancellation also kill what the program started, in case it is a wrapper script.
func killAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
