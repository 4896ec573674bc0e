package journal

import (
	"path/filepath"

	"gamut/encode"
	"gamut/props"
)

// A record is one line after the header. Exactly one field is set.
type record struct {
	Start   *Start   `json:"start,omitempty"`
	File    *File    `json:"file,omitempty"`
	Subject *subject `json:"subject,omitempty"`
	End     *End     `json:"end,omitempty"`
}

// Start opens a run. Until its End follows, the journal is unfinished.
type Start struct {
	Shard    int      `json:"shard"`
	Shards   int      `json:"shards"`
	Version  string   `json:"gamut"`
	Only     []string `json:"only,omitempty"`
	Also     []string `json:"also,omitempty"`
	Subjects []string `json:"subjects,omitempty"`
}

// End closes a run that did all its work.
type End struct {
	// Job is a digest of the options and the files, equal for all shards of one job.
	Job string `json:"job"`
	// Files is left out if it is that of the End before.
	Files  []Entry        `json:"files,omitempty"`
	Errors []encode.Error `json:"errors,omitempty"` // that belong to no one file
}

// An Entry is a file of a job.
type Entry struct {
	Path  string `json:"path"`
	Key   string `json:"key"`
	Found bool   `json:"found,omitempty"` // in a folder, and not named
}

// A File is what loading a model gave.
type File struct {
	// Name is the path below the folder that was searched.
	Name string `json:"name"`
	// Key is a digest of the name, the text of the model and of its imports, the
	// options that affect verdicts, and gamut's version.
	Key      string         `json:"key"`
	Imports  []string       `json:"imports,omitempty"`
	Subjects []Declared     `json:"subjects,omitempty"`
	Errors   []encode.Error `json:"errors,omitempty"`
}

// Declared is a subject of a File, with the properties that are asked of it.
type Declared struct {
	Kind       string `json:"k"`
	Name       string `json:"n"`
	Properties string `json:"p,omitempty"` // with spaces between
}

type subject struct {
	Key     string   `json:"key"` // of its File
	Kind    string   `json:"kind"`
	Name    string   `json:"name"`
	Results []result `json:"results"`
}

// A result is a props.Result without what its subject says.
type result struct {
	Property    string              `json:"p"`
	Verdict     props.Verdict       `json:"v"`
	Line        int                 `json:"l"`
	Column      int                 `json:"c"`
	States      uint64              `json:"n,omitempty"`
	Nanoseconds int64               `json:"t"`
	Bounds      []string            `json:"b,omitempty"`
	Protocol    string              `json:"protocol,omitempty"` // the subject, if it is an ill-formed protocol that this one needs
	File        string              `json:"file,omitempty"`
	Message     string              `json:"message,omitempty"`
	Source      string              `json:"source,omitempty"`
	Obligations string              `json:"obligations,omitempty"`
	Uncovered   string              `json:"uncovered,omitempty"`
	Trace       []props.Step        `json:"trace,omitempty"`
	Values      []string            `json:"values,omitempty"`
	Outline     []props.OutlineLine `json:"outline,omitempty"`
}

// Relative returns a path as a journal keeps it: from the model's folder, and
// empty for the model itself. A journal so stays valid wherever that is mounted.
func Relative(model, path string) string {
	if path == model {
		return ""
	}
	if rel, err := filepath.Rel(filepath.Dir(model), path); err == nil {
		return filepath.ToSlash(rel)
	}
	return path
}

// Resolve is the inverse of Relative.
func Resolve(model, path string) string {
	switch {
	case path == "":
		return model
	case filepath.IsAbs(path):
		return path
	}
	return filepath.Join(filepath.Dir(model), filepath.FromSlash(path))
}

func moveSteps(trace []props.Step, move func(model, path string) string, model string) []props.Step {
	var moved []props.Step
	for _, s := range trace {
		if s.Line != 0 {
			s.File = move(model, s.File)
		}
		moved = append(moved, s)
	}
	return moved
}

func pack(key string, d Declared, results []props.Result) *subject {
	s := &subject{Key: key, Kind: d.Kind, Name: d.Name}
	for _, r := range results {
		packed := result{
			r.Property, r.Verdict, r.Line, r.Column, r.States, int64(r.Seconds*1e9 + 0.5), r.Bounds, "", Relative(r.Model, r.File),
			r.Message, r.Source, r.Obligations, r.Uncovered, moveSteps(r.Trace, Relative, r.Model), r.Values, r.Outline,
		}
		if r.Subject != d.Name {
			packed.Protocol = r.Subject
		}
		s.Results = append(s.Results, packed)
	}
	return s
}

func (s *subject) unpack(model string) []props.Result {
	results := make([]props.Result, len(s.Results))
	for i, r := range s.Results {
		results[i] = props.Result{
			Model: model, File: Resolve(model, r.File), Line: r.Line, Column: r.Column, Kind: s.Kind, Subject: s.Name,
			Property: r.Property, Verdict: r.Verdict, Message: r.Message, Source: r.Source, Bounds: r.Bounds,
			Obligations: r.Obligations, Uncovered: r.Uncovered, States: r.States, Seconds: float64(r.Nanoseconds) / 1e9,
			Trace: moveSteps(r.Trace, Resolve, model), Values: r.Values, Outline: r.Outline,
		}
		if r.Protocol != "" {
			results[i].Kind, results[i].Subject = "protocol", r.Protocol
		}
	}
	return results
}
