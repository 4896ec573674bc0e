package report

import (
	"encoding/json"
	"io"

	"gamut/encode"
	"gamut/props"
)

// Schema is the version of every JSON document that gamut prints.
const Schema = 1

// A Document is the JSON form of a Report. Commands that say more embed it.
type Document struct {
	Schema      int            `json:"schema"`
	Version     string         `json:"gamut"`
	Results     []props.Result `json:"results"`
	Errors      []encode.Error `json:"errors"`
	Totals      Totals         `json:"totals"`
	Interrupted bool           `json:"interrupted,omitempty"`
}

// Document returns the JSON form. It leaves out the outlines, which only repeat the model.
func (r *Report) Document() Document {
	results := append([]props.Result{}, r.Results...)
	for i := range results {
		results[i].Outline = nil
	}
	return Document{Schema, r.Version, results, append([]encode.Error{}, r.Errors...), r.Totals(), r.Interrupted}
}

func (r *Report) writeJSON(w io.Writer) error { return WriteJSON(w, r.Document()) }

// WriteJSON writes one document. It is indented unless it is so long that only a program will read it.
func WriteJSON(w io.Writer, document any) error {
	e := json.NewEncoder(w)
	if d, ok := document.(Document); !ok || len(d.Results) < 1000 {
		e.SetIndent("", "  ")
	}
	e.SetEscapeHTML(false)
	return e.Encode(document)
}
