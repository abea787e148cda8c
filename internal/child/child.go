// Package child runs other programs so that neither they nor what they start outlives the need for them.
package child

import (
	"context"
	"os/exec"
	"time"
)

// Command is [exec.CommandContext] for a program that may be a wrapper script.
// Where there are process groups, all that the program starts is killed with it:
// when the context ends, when release is called, or when this process dies.
func Command(ctx context.Context, path string, args ...string) (cmd *exec.Cmd, release func()) {
	cmd = exec.CommandContext(ctx, path, args...)
	cmd.WaitDelay = 200 * time.Millisecond // for pipes that a process outside the group holds
	return cmd, confine(cmd)
}
