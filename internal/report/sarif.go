package report

import (
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"

	"gamut/internal/catalog"
	"gamut/internal/source"
	"gamut/props"
)

// inputRule is the rule of a fault in an input file.
const inputRule = "input"

// writeSARIF lists what fails as errors and what is unknown as warnings.
func (r *Report) writeSARIF(w io.Writer) error {
	driver := sarif.NewToolComponent().WithName("gamut").WithVersion(r.Version)
	rule := func(id, summary string) {
		driver.AddRule(sarif.NewReportingDescriptor().WithID(id).WithShortDescription(sarif.NewMultiformatMessageString().WithText(summary)))
	}
	for _, p := range catalog.All {
		rule(p.Name, p.Summary)
	}
	rule(inputRule, "The file can be read, and is a valid model.")
	run := sarif.NewRun().WithTool(sarif.NewTool().WithDriver(driver)).WithColumnKind("unicodeCodePoints")
	run.AddInvocation(sarif.NewInvocation().WithExitCode(r.ExitCode()).WithExecutionSuccessful(len(r.Errors) == 0 && !r.Interrupted))

	for i := range r.Results {
		if result := &r.Results[i]; result.Verdict == props.Fails || result.Verdict == props.Unknown {
			run.AddResult(sarifResult(result))
		}
	}
	for _, e := range r.Errors {
		result := sarif.NewResult().WithRuleID(inputRule).WithLevel(sarif.LevelError).WithMessage(sarifMessage(e.Message))
		if e.File != "" {
			result.AddLocation(sarifLocation(e.File, e.Line, e.Column))
		}
		run.AddResult(result)
	}
	return WriteJSON(w, sarif.NewReport().AddRun(run))
}

func sarifResult(r *props.Result) *sarif.Result {
	level, text := sarif.LevelError, r.Message
	if r.Verdict == props.Unknown {
		level, text = sarif.LevelWarning, "no verdict on "+r.Subject+": "+text
	}
	if len(r.Values) > 0 {
		text += " (with " + lastValues(r.Values) + ")"
	}
	location := sarifLocation(r.File, r.Line, r.Column).AddLogicalLocation(sarif.NewLogicalLocation().WithName(r.Subject))
	result := sarif.NewResult().WithRuleID(r.Property).WithLevel(level).WithMessage(sarifMessage(text)).AddLocation(location)
	thread := sarif.NewThreadFlow()
	for _, line := range traceLines(r) {
		step := line.String()
		if line.Note != "" {
			step += ": " + line.Note
		}
		thread.AddLocation(sarif.NewThreadFlowLocation().WithLocation(sarifLocation(line.File, line.Line, line.Column).WithMessage(sarifMessage(step))))
	}
	if len(thread.Locations) > 0 {
		result.AddCodeFlow(sarif.NewCodeFlow().AddThreadFlow(thread))
	}
	return result
}

// sarifEscapes keeps users' text from being read as a link or a placeholder
// (sections 3.11.5 and 3.11.6 of SARIF 2.1.0).
var sarifEscapes = strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

func sarifMessage(text string) *sarif.Message {
	return sarif.NewMessage().WithText(sarifEscapes.Replace(source.Printable(text)))
}

func sarifLocation(path string, line, column int) *sarif.Location {
	uri := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		uri.Scheme = "file"
	}
	place := sarif.NewPhysicalLocation().WithArtifactLocation(sarif.NewArtifactLocation().WithURI(uri.String()))
	return sarif.NewLocation().WithPhysicalLocation(place.WithRegion(sarif.NewRegion().WithStartLine(max(line, 1)).WithStartColumn(max(column, 1))))
}
