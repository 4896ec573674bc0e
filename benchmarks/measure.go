package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"gamut/encode"
	"gamut/explorer"
	"gamut/internal/model"
	"gamut/internal/report"
	"gamut/internal/result/catalog"
	"gamut/internal/test/spin"
	"gamut/internal/tool/promela"
	"gamut/props"
)

type bench struct {
	ctx        context.Context
	gamut, dir string
	timeout    time.Duration
}

// A task is one subject to give to both tools.
type task struct {
	series        string
	size          int // 0 for a user's model
	path, subject string
	property      string
	queue         int
	reduce        bool
	twin          string // empty if it is to be exported
	murphi        string // empty if there is none
}

func (t task) name() string {
	if t.size == 0 {
		return t.series
	}
	return fmt.Sprintf("%s %d", t.series, t.size)
}

func (b *bench) familyTasks(only string, large bool) ([]task, error) {
	if _, err := findFamily(only); only != "" && err != nil {
		return nil, err
	}
	var tasks []task
	for _, s := range suite {
		if only != "" && only != s.family {
			continue
		}
		f, _ := findFamily(s.family)
		sizes := s.sizes
		if large {
			sizes = slices.Concat(sizes, s.large)
		}
		for _, size := range sizes {
			t := task{series: f.name, size: size, subject: f.subject, queue: f.queue, reduce: s.reduce}
			t.property = cmp.Or(f.property, catalog.Progress)
			if f.murphi != nil {
				t.murphi = f.murphi(size)
			}
			t.path = filepath.Join(b.dir, fmt.Sprintf("%s%d.gamut", f.name, size))
			if f.twin != nil {
				t.twin = f.twin(t.size)
			}
			if err := os.WriteFile(t.path, []byte(f.model(t.size)), 0o666); err != nil {
				return nil, err
			}
			tasks = append(tasks, t)
		}
	}
	return tasks, nil
}

func load(path string) (*model.Model, error) {
	m, err := encode.Load(path)
	if err != nil {
		return nil, err
	}
	return model.Open((*model.Sealed)(m)), nil
}

func findSubject(m *model.Model, name string) *model.Subject {
	return m.Subjects[slices.IndexFunc(m.Subjects, func(s *model.Subject) bool { return s.Name == name })]
}

func ownTasks(paths []string) ([]task, error) {
	var tasks []task
	for _, path := range paths {
		m, err := load(path)
		if err != nil {
			return nil, err
		}
		for _, s := range m.Subjects {
			if s.Kind != model.Protocol && s.Kind != model.System {
				continue
			}
			t := task{series: filepath.Base(path) + ":" + s.Name, path: path, subject: s.Name, property: catalog.Progress, queue: catalog.Queue}
			reduced := t
			reduced.reduce = true
			tasks = append(tasks, t, reduced)
		}
	}
	return tasks, nil
}

// A usage is what one run of a tool took.
type usage struct {
	time   time.Duration
	memory uint64 // the peak resident set, in bytes
	states uint64
	// unfinished says that the run was given up after so much time, for lack of time or of memory.
	unfinished bool
}

// A row is a task with its measurements.
type row struct {
	task
	verdict props.Verdict
	// gamut decides the property on every core, alone on one, and all decides every default property.
	gamut, alone, all usage
	spin, rumur       usage
	compile           usage // of SPIN's verifier
}

func (b *bench) measure(t task) (r row, err error) {
	r.task = t
	r.gamut, r.verdict, err = b.runGamut(t, "--only", t.property)
	if err != nil {
		return r, err
	}
	if r.verdict != props.Holds && r.verdict != props.Fails {
		return r, fmt.Errorf("%s is %s with queues of %d, so there is nothing to compare", t.property, r.verdict, t.queue)
	}
	r.alone, _, err = b.runGamut(t, "--only", t.property, "--workers", "1")
	if err != nil {
		return r, err
	}
	r.all, _, err = b.runGamut(t)
	if err != nil {
		return r, err
	}
	run, err := b.runSpin(&r)
	if err != nil {
		return r, err
	}
	finished := !r.compile.unfinished && !r.spin.unfinished
	if finished && run.Error != (r.verdict == props.Fails) {
		return r, fmt.Errorf("the tools disagree: gamut says that %s %s, and SPIN says\n%s", t.property, r.verdict, run.Output)
	}
	if t.murphi == "" || !hasRumur() {
		return r, nil
	}
	var fails bool
	r.rumur, fails, err = b.runRumur(t.murphi)
	if err == nil && !r.rumur.unfinished && fails != (r.verdict == props.Fails) {
		err = fmt.Errorf("the tools disagree: gamut says that %s %s, and rumur does not", t.property, r.verdict)
	}
	return r, err
}

// runGamut times the whole process, and takes the median of a few runs if they are short.
func (b *bench) runGamut(t task, flags ...string) (usage, props.Verdict, error) {
	queue := strconv.Itoa(t.queue)
	args := []string{"check", t.path, "--format", "json", "--subject", t.subject}
	args = append(args, "--queue", queue, "--max-queue", queue, "--timeout", b.timeout.String())
	args = append(args, flags...)
	if !t.reduce {
		args = append(args, "--reduce=off")
	}
	var runs []usage
	var verdict props.Verdict
	for begun := time.Now(); len(runs) == 0 || len(runs) < 7 && time.Since(begun) < 10*time.Second; {
		cmd := exec.CommandContext(b.ctx, b.gamut, args...)
		start := time.Now()
		out, err := cmd.Output()
		took := time.Since(start)
		var document report.Document
		if json.Unmarshal(out, &document) != nil || len(document.Errors) > 0 {
			return usage{}, "", fmt.Errorf("gamut: %v: %s", err, out)
		}
		for _, r := range document.Results {
			if r.Property == t.property {
				runs = append(runs, usage{time: took, memory: peakMemory(cmd.ProcessState), states: r.States})
				verdict = r.Verdict
			}
		}
		if len(runs) == 0 {
			return usage{}, "", fmt.Errorf("gamut gave no verdict: %s", out)
		}
	}
	slices.SortFunc(runs, func(a, b usage) int { return int(a.time - b.time) })
	return runs[len(runs)/2], verdict, nil
}

// ranOutOfTime reports whether one run was ended by -timeout, and not by the user.
func (b *bench) ranOutOfTime(run context.Context) bool {
	return run.Err() != nil && b.ctx.Err() == nil
}

const (
	// spinMegabytes is the most memory that SPIN may take.
	spinMegabytes = 8192
	// stateBytes is about what SPIN needs for a state of the larger twins.
	stateBytes = 256
)

// runSpin gives SPIN its best: an optimised verifier for safety alone, and a hash table and a stack that fit.
func (b *bench) runSpin(r *row) (spin.Run, error) {
	verifier, err := b.compileSpin(r)
	if err != nil || r.compile.unfinished {
		return spin.Run{}, err
	}
	fit := func(states uint64) int { return max(16, bits.Len64(states)+1) }
	run, err := b.verify(r, verifier, fit(r.gamut.states))
	switch {
	case err != nil:
		return run, err
	case r.spin.unfinished: // it must not have lost its time on growing the table
		return b.verify(r, verifier, fit(spinMegabytes<<20/stateBytes))
	case run.States > 1<<fit(r.gamut.states): // it has more states than gamut, and had to grow its table
		return b.verify(r, verifier, fit(run.States))
	}
	return run, nil
}

func (b *bench) compileSpin(r *row) (*spin.Verifier, error) {
	ctx, cancel := context.WithTimeout(b.ctx, b.timeout)
	defer cancel()
	twin, err := r.promela(ctx)
	if err != nil {
		return nil, err
	}
	flags := []string{"-O2", fmt.Sprint("-DMEMLIM=", spinMegabytes)}
	if !r.reduce {
		flags = append(flags, "-DNOREDUCE")
	}
	if !strings.Contains(twin, "VECTORSZ") && r.size > 20 {
		flags = append(flags, "-DVECTORSZ=8192")
	}
	verifier, err := spin.Compile(ctx, b.dir, twin, flags...)
	if err != nil && b.ranOutOfTime(ctx) {
		r.compile = usage{time: b.timeout, unfinished: true}
		return nil, nil
	}
	if err == nil {
		r.compile = usage{time: verifier.CompileTime}
	}
	return verifier, err
}

// verify runs a verifier with a hash table of 2^bits slots, and notes what it took.
func (b *bench) verify(r *row, verifier *spin.Verifier, bits int) (spin.Run, error) {
	ctx, cancel := context.WithTimeout(b.ctx, b.timeout)
	defer cancel()
	run, err := verifier.Verify(ctx, bits)
	if errors.Is(err, spin.ErrMemory) || err != nil && b.ranOutOfTime(ctx) {
		r.spin = usage{time: run.Time, unfinished: true}
		return run, nil
	}
	if err == nil {
		r.spin = usage{time: run.Time, memory: peakMemory(run.Process), states: run.States}
	}
	return run, err
}

func (r *row) promela(ctx context.Context) (string, error) {
	if r.twin != "" {
		return r.twin, nil
	}
	m, err := load(r.path)
	if err != nil {
		return "", err
	}
	s := findSubject(m, r.subject)
	// Gamut has a verdict at this bound, so a held sender cannot be the only error.
	options := promela.Options{Queue: r.queue, Only: r.property, Plain: true}
	return promela.Export(m, s, options, explorer.NewMeter(ctx, explorer.Limits{}))
}
