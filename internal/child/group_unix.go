//go:build unix

package child

import (
	"os/exec"
	"syscall"
)

// confine puts a command in a process group whose leader kills the group once
// its input closes. The system closes that however this process ends, even by SIGKILL.
func confine(cmd *exec.Cmd) (release func()) {
	leader := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := leader.StdinPipe()
	if err != nil || leader.Start() != nil {
		return func() {} // without a shell there are no wrapper scripts either
	}
	group := leader.Process.Pid
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	cmd.Cancel = func() error {
		_ = syscall.Kill(-group, syscall.SIGKILL) // it may be gone
		return cmd.Process.Kill()                 // which may have left the group
	}
	return func() {
		_ = input.Close()
		_ = leader.Wait() // it dies of its own signal
	}
}
