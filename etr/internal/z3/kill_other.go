//go:build !unix

package z3

import "os/exec"

// killAsGroup leaves cancellation to kill the program alone, since there are no process groups here.
func killAsGroup(*exec.Cmd) {}
