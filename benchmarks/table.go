package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"

	"gamut/internal/lang/source"
)

var columns = []struct {
	title string
	width int
	value func(row) string
}{
	{"model", -14, func(r row) string { return source.Printable(r.name()) }},
	{"reduce", 6, func(r row) string { return map[bool]string{true: "on", false: "off"}[r.reduce] }},
	{"property", -12, func(r row) string { return r.property }},
	{"verdict", 7, func(r row) string { return string(r.verdict) }},
	{"states", 9, func(r row) string { return fmt.Sprint(r.gamut.states) }},
	{"s", 6, func(r row) string { return seconds(r.gamut) }},
	{"MB", 5, func(r row) string { return megabytes(r.gamut) }},
	{"one_worker_s", 0, func(r row) string { return seconds(r.alone) }},
	{"all_props_s", 0, func(r row) string { return seconds(r.all) }},
	{"spin_states", 0, func(r row) string { return states(r.spin) }},
	{"spin_s", 7, func(r row) string { return seconds(r.spin) }},
	{"spin_MB", 0, func(r row) string { return megabytes(r.spin) }},
	{"compile_s", 0, func(r row) string { return atLeast(r.compile, measured("%.1f", r.compile.time.Seconds())) }},
	{"time_ratio", 0, timeRatio},
	{"memory_ratio", 0, func(r row) string { return measured("%.1f", float64(r.spin.memory)/float64(r.gamut.memory)) }},
	{"rumur_states", 0, func(r row) string { return states(r.rumur) }},
	{"rumur_s", 0, func(r row) string { return seconds(r.rumur) }},
}

// measured formats a figure, or a dash if there is none.
func measured(format string, figure float64) string {
	if figure == 0 {
		return "-"
	}
	return fmt.Sprintf(format, figure)
}

// atLeast marks a figure of a run that was given up.
func atLeast(u usage, figure string) string {
	if u.unfinished {
		return ">" + figure
	}
	return figure
}

func states(u usage) string    { return measured("%.0f", float64(u.states)) }
func seconds(u usage) string   { return atLeast(u, measured("%.3f", u.time.Seconds())) }
func megabytes(u usage) string { return measured("%.0f", float64(u.memory)/1e6) }

func timeRatio(r row) string {
	return atLeast(r.spin, measured("%.1f", r.spin.time.Seconds()/r.gamut.time.Seconds()))
}

func printLine(w io.Writer, cell func(column int) string) {
	for i, c := range columns {
		if c.width == 0 {
			c.width = len(c.title)
		}
		fmt.Fprintf(w, "%*s  ", c.width, cell(i))
	}
	fmt.Fprintln(w)
}

func printHeader(w io.Writer)   { printLine(w, func(i int) string { return columns[i].title }) }
func (r row) print(w io.Writer) { printLine(w, func(i int) string { return columns[i].value(r) }) }

// csvFormat is the version of the columns.
const csvFormat = "2"

func csvOf(rows []row) []byte {
	records := make([][]string, len(rows)+1)
	for _, c := range columns {
		records[0] = append(records[0], c.title)
		for i, r := range rows {
			records[i+1] = append(records[i+1], c.value(r))
		}
	}
	records[0] = append(records[0], "format")
	for i := range rows {
		records[i+1] = append(records[i+1], csvFormat)
	}
	var b bytes.Buffer
	csv.NewWriter(&b).WriteAll(records) // a Buffer takes everything
	return b.Bytes()
}
