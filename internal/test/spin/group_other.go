//go:build !unix

package spin

import "os/exec"

// cancelWithChildren has no process groups to use here, so only the command itself ends.
func cancelWithChildren(*exec.Cmd) {}
