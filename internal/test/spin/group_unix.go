//go:build unix

package spin

import (
	"os/exec"
	"syscall"
)

// cancelWithChildren makes the end of a command's context end its children too.
// The gcc command only starts the compiler, which can run on for an hour.
func cancelWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
