// Package spin runs the SPIN model checker on a Promela twin, for the tests and the benchmark.
package spin

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

// Missing returns an error if SPIN or the C compiler that it needs is not installed.
func Missing() error {
	_, noSpin := exec.LookPath("spin")
	_, noCompiler := exec.LookPath("gcc")
	return cmp.Or(noSpin, noCompiler)
}

// A Verifier is a compiled pan.
type Verifier struct {
	dir string
	// CompileTime is that of spin -a and of the C compiler together.
	CompileTime time.Duration
}

// Compile builds the verifier of a twin in a folder, with more flags for the C compiler.
func Compile(ctx context.Context, dir, promela string, flags ...string) (*Verifier, error) {
	if err := os.WriteFile(filepath.Join(dir, "twin.pml"), []byte(promela), 0o666); err != nil {
		return nil, err
	}
	if size := regexp.MustCompile(`-DVECTORSZ=\d+`).FindString(promela); size != "" {
		flags = append(flags, size)
	}
	start := time.Now()
	generate := []string{"spin", "-a", "twin.pml"}
	compile := append([]string{"gcc", "-w", "-DSAFETY", "-DNOCLAIM", "-o", "pan", "pan.c"}, flags...)
	for _, args := range [][]string{generate, compile} {
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Dir = dir
		cancelWithChildren(cmd)
		out, err := cmd.CombinedOutput()
		// SPIN may exit with 0 after an error.
		if err != nil || bytes.Contains(bytes.ToLower(out), []byte("error")) {
			return nil, fmt.Errorf("%s: %v\n%s", args[0], err, out)
		}
	}
	return &Verifier{dir: dir, CompileTime: time.Since(start)}, nil
}

// A Run is a complete search, or one that ended at an error in the model.
type Run struct {
	Error   bool
	States  uint64
	Time    time.Duration
	Process *os.ProcessState
	Output  string
}

// ErrMemory says that a search outgrew the memory, or the limit that -DMEMLIM set.
var ErrMemory = errors.New("pan ran out of memory")

var (
	outOfMemory = regexp.MustCompile(`out of memory|reached -DMEMLIM`)
	gaveUp      = regexp.MustCompile(`VECTORSZ|x[rs] assertion|too many`)
	// harmless is a warning that only says where reduction does not apply.
	harmless = regexp.MustCompile(`too many stmnt types`)
)

// Verify runs pan -q with a hash table of 2^bits slots. It starts with a small
// stack, and tries again with a larger one whenever the search goes deeper, so
// the run that it reports has one that fits.
func (v *Verifier) Verify(ctx context.Context, bits int) (Run, error) {
	for depth := 10_000; ; depth *= 3 {
		cmd := exec.CommandContext(ctx, "./pan", "-q", "-n", "-b", fmt.Sprintf("-w%d", bits), fmt.Sprintf("-m%d", depth))
		cmd.Dir = v.dir
		start := time.Now()
		out, err := cmd.CombinedOutput()
		run := Run{Time: time.Since(start), Process: cmd.ProcessState, Output: string(out)}
		if bytes.Contains(out, []byte("depth limit reached")) || bytes.Contains(out, []byte("depth too small")) {
			continue
		}
		found := regexp.MustCompile(`(?s)errors: (\d+)\s+(\S+) states, stored`).FindSubmatch(out)
		if outOfMemory.Match(out) {
			return run, ErrMemory
		}
		if found == nil || gaveUp.Match(harmless.ReplaceAll(out, nil)) {
			return run, errors.Join(ctx.Err(), fmt.Errorf("pan did not finish: %v\n%s", err, out))
		}
		states, err := strconv.ParseFloat(string(found[2]), 64)
		run.Error = string(found[1]) != "0"
		run.States = uint64(states)
		return run, err
	}
}
