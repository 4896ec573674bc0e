//go:build unix

package spin

import (
	"os/exec"
	"syscall"
)

// cancelWithChildren makes the end of a command's context end its children too.
// The gcc command only starts the compiler, which would run on without it.
func cancelWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
