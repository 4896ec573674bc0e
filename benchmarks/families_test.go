package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gamut/internal/test/spin"
	"gamut/internal/test/testkit"
	"gamut/props"
)

func modelOf(t testing.TB, name string, n int) (family, testkit.Model) {
	f, err := findFamily(name)
	if err != nil {
		t.Fatal(err)
	}
	return f, testkit.Parse(t, name+".gamut", f.model(n))
}

func TestFamiliesMeetTheirWantLines(t *testing.T) {
	for _, f := range families {
		testkit.Wants(t, f.name+".gamut", []byte(f.model(3)), props.Options{NoReduction: true})
	}
	for name, n := range map[string]int{"chain": 1000, "tied": 300, "flags": 40, "wide": 12, "fanout": 100, "pipeline": 100, "ring": 200, "commit": 10} {
		f, _ := findFamily(name)
		testkit.Wants(t, name+".gamut", []byte(f.model(n)), props.Options{})
	}
}

func TestRunsAreCounted(t *testing.T) {
	const all, half = "1267650600228229401496703205376", "633825300114114700748351602688" // 2^100 and 2^99
	for name, lost := range map[string]string{"chain": "0", "tied": half} {
		_, m := modelOf(t, name, 100)
		r := m.Result(t, "Server@Quiz", "strict-wsi", props.Options{})
		if r.Obligations != all || r.Uncovered != lost {
			t.Errorf("%s loses %s of %s runs, want %s of %s", name, r.Uncovered, r.Obligations, lost, all)
		}
	}
}

// The counts without reduction of fanout and pipeline are also SPIN's.
func TestStateCounts(t *testing.T) {
	for _, c := range []struct {
		name   string
		n      int
		reduce bool
		states uint64
	}{
		{"fanout", 14, false, 9_598_702}, {"pipeline", 9, false, 10_077_696}, {"commit", 9, false, 3_801_674}, {"gossip", 4, false, 531_441},
		{"fanout", 100, true, 600}, {"pipeline", 100, true, 400}, {"ring", 200, true, 798},
	} {
		f, m := modelOf(t, c.name, c.n)
		for _, workers := range []int{1, 8} {
			r := m.Result(t, f.subject, "progress", props.Options{NoReduction: !c.reduce, Workers: workers})
			if r.States != c.states || r.Verdict != props.Holds {
				t.Errorf("%s %d has %d states on %d workers and %s, want %d", c.name, c.n, r.States, workers, r.Verdict, c.states)
			}
		}
	}
}

func TestFailureAmongMillionsOfStatesHasItsTrace(t *testing.T) {
	// The last worker is never told to stop.
	text := `protocol Fanout(m, w[12]) fifo {
	  choice { for i in 1..12 { m -> w[i]: job }; for i in 1..12 { w[i] -> m: result }; do Fanout(m, w) }
	  or { for i in 1..11 { m -> w[i]: stop } }
	}`
	r := testkit.Parse(t, "fanout.gamut", text).Result(t, "Fanout", "progress", props.Options{NoReduction: true})
	if r.Verdict != props.Fails || !strings.Contains(r.Message, "w[12] waits for job") || len(r.Trace) != 11 {
		t.Errorf("got %+v", r)
	}
}

func TestSideBySide(t *testing.T) {
	if err := spin.Missing(); err != nil || testing.Short() {
		t.Skipf("needs SPIN, gcc and a long run: %v", err)
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "own.gamut")
	if err := os.WriteFile(path, []byte(families[0].model(4)), 0o666); err != nil {
		t.Fatal(err)
	}
	var table bytes.Buffer
	if err := run(t.Context(), []string{"-out", dir, path}, &table); err != nil {
		t.Fatal(err)
	}
	csv, _ := os.ReadFile(filepath.Join(dir, "results.csv"))
	svg, _ := os.ReadFile(filepath.Join(dir, "plot.svg"))
	fields := strings.Split(strings.Split(string(csv), "\n")[1], ",")
	if fields[4] != fields[9] || !bytes.Contains(svg, []byte("own.gamut:Fanout, reduced")) || !strings.Contains(table.String(), "holds") {
		t.Errorf("without reduction both tools should have as many states:\n%s", table.String())
	}
}

func TestSideBySideOnAServerWithManyClients(t *testing.T) {
	if err := spin.Missing(); err != nil || testing.Short() {
		t.Skipf("needs SPIN, gcc and a long run: %v", err)
	}
	// SPIN warns about the server of eight clients, and then completes its search.
	b := &bench{ctx: t.Context(), dir: t.TempDir(), timeout: 10 * time.Minute}
	tasks, err := b.familyTasks("clients", false)
	if err != nil {
		t.Fatal(err)
	}
	r := row{task: tasks[slices.IndexFunc(tasks, func(t task) bool { return t.size == 8 })]}
	if run, err := b.runSpin(&r); err != nil || run.Error || r.spin.states == 0 {
		t.Errorf("got %+v (%v), want a complete search", r.spin, err)
	}
}

func TestMurphiTwinOfPaxosFindsAForgetfulProposer(t *testing.T) {
	if !hasRumur() || testing.Short() {
		t.Skip("needs rumur, gcc and a long run")
	}
	b := &bench{ctx: t.Context(), dir: t.TempDir(), timeout: 10 * time.Minute}
	forgetful := strings.Replace(paxosInMurphi(3), "then latest[i] := l.reported;", "then", 1)
	for murphi, want := range map[string]bool{paxosInMurphi(3): false, forgetful: true} {
		if _, fails, err := b.runRumur(murphi); fails != want || err != nil {
			t.Errorf("agreement fails: %t (%v), want %t", fails, err, want)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, c := range []struct {
		name   string
		n      int
		reduce bool
	}{
		{"fanout", 16, false}, {"pipeline", 11, false}, {"commit", 11, false}, {"stream", 3, false}, {"market", 4, false}, {"gossip", 4, false},
		{"commit", 16, true}, {"gossip", 4, true}, {"paxos", 3, true}, {"ring", 200, true}, {"chain", 500, true}, {"chain", 5000, true}, {"tied", 1000, true},
	} {
		f, m := modelOf(b, c.name, c.n)
		o := props.Options{NoReduction: !c.reduce, Queue: f.queue}
		if f.subject != "" {
			o.Subjects = []string{f.subject}
			o.Only = []string{cmp.Or(f.property, "progress")}
		}
		b.Run(fmt.Sprintf("%s%d/reduce=%t", c.name, c.n, c.reduce), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				m.Check(b, o)
			}
		})
	}
}

func TestRowsTakeOverWhereReductionGainsLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a long run")
	}
	m := testkit.Parse(t, "racy.gamut", fmt.Sprintf("protocol F(m, %s) { loop { %s %s } until %s }",
		list(12, "w#"), lines(12, "m -> w#: job#"), lines(12, "w# -> m: result"), list(12, "m -> w#: stop#")))
	reduced := m.Result(t, "F", "progress", props.Options{})
	full := m.Result(t, "F", "progress", props.Options{NoReduction: true})
	if reduced.Verdict != props.Holds || reduced.States != full.States {
		t.Errorf("got %+v, want the %d states of the rows", reduced, full.States)
	}
}
