package batch

import (
	"path/filepath"
	"slices"
	"strings"

	"gamut/encode"
	"gamut/internal/catalog"
	"gamut/internal/journal"
	"gamut/internal/report"
	"gamut/props"
)

// assemble makes one report of the files of a job, for a run and for a merge alike.
func assemble(files []*file, errs []encode.Error, choice catalog.Choice, complete bool) *report.Report {
	rep := &report.Report{Files: len(files), Errors: slices.Clone(errs)}
	imported := map[string]bool{}
	var matches catalog.Matches
	count := 0
	for _, f := range files {
		for _, path := range f.Imports {
			imported[journal.Resolve(f.path, path)] = true
		}
		for i, d := range f.Subjects {
			count += len(f.results[i])
			if len(choice.Subjects)+len(choice.Only)+len(choice.Also) == 0 {
				continue
			}
			if matches.Note(d.Name, nil); choice.Picks(d.Name) {
				matches.Note(d.Name, strings.Fields(d.Properties))
			}
		}
	}
	rep.Results = make([]props.Result, 0, count)
	told := map[encode.Error]bool{}
	for _, f := range files {
		rep.Results = f.appendResults(rep.Results)
		for _, e := range f.Errors {
			// A folder may hold files that are only there to be imported.
			library := f.found && imported[filepath.Clean(f.path)] && strings.HasPrefix(e.Message, "nothing to check")
			if e.File = journal.Resolve(f.path, e.File); !library && !told[e] {
				rep.Errors, told[e] = append(rep.Errors, e), true
			}
		}
	}
	// After an error, what is missing may be in the broken file.
	if complete && len(rep.Errors) == 0 {
		for _, err := range matches.Missing(choice) {
			rep.Errors = append(rep.Errors, encode.Error{Message: err.Error()})
		}
	}
	return rep
}

// appendResults tells of an ill-formed protocol once, though each subject that needs it does.
func (f *file) appendResults(all []props.Result) []props.Result {
	var flawed []string
	for i, results := range f.results {
		if f.Subjects[i].Kind == "protocol" && len(results) > 0 {
			flawed = append(flawed, f.Subjects[i].Name)
		}
	}
	for i, results := range f.results {
		for _, r := range results {
			if r.Subject != f.Subjects[i].Name {
				if slices.Contains(flawed, r.Subject) {
					continue
				}
				flawed = append(flawed, r.Subject)
			}
			all = append(all, r)
		}
	}
	return all
}
