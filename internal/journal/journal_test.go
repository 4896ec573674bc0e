package journal

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// fullDisk takes a few bytes more.
type fullDisk struct {
	file
	room int
}

func (d *fullDisk) Write(p []byte) (int, error) {
	n, _ := d.file.Write(p[:min(len(p), d.room)])
	if d.room -= n; n < len(p) {
		return n, &os.PathError{Op: "write", Path: "j", Err: syscall.ENOSPC}
	}
	return n, nil
}

func TestFullDisk(t *testing.T) {
	path := filepath.Join(t.TempDir(), "j")
	j, err := Open(path, Start{Shards: 1})
	if err != nil {
		t.Fatal(err)
	}
	j.file = &fullDisk{j.file, 50}
	first, second := j.AddFile(&File{Name: "a", Key: "1"}), j.AddFile(&File{Name: "b", Key: "2"})
	if closed := j.Close(); first != nil || second == nil || closed == nil || !strings.Contains(closed.Error(), "cannot write the journal: "+syscall.ENOSPC.Error()) {
		t.Fatalf("got %v, %v and %v", first, second, closed)
	}
	if c, err := Read(path); err != nil || c.File("1") == nil || c.File("2") != nil || c.End != nil {
		t.Errorf("got %+v and %v, want the first file alone", c, err)
	}
}

func FuzzJournal(f *testing.F) {
	whole, _ := os.ReadFile("../batch/testdata/format1.journal")
	f.Add(whole)
	f.Add([]byte(header + `{"start":{"shards":1}}` + "\n" + `{"end":{"job":"x"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, whole, err := parse(data)
		if err != nil {
			return
		}
		for key := range c.subjects {
			c.Results(key[0], key[1], "model.gamut")
		}
		if again, _, _ := parse(data[:whole]); len(again.subjects) != len(c.subjects) || len(again.byKey) != len(c.byKey) {
			t.Fatal("cutting off the torn line lost a record")
		}
	})
}
