package main

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"time"

	"gamut/internal/lang/source"
)

// plot draws each task as a line from gamut's time to SPIN's, on a logarithmic scale.
func plot(rows []row) []byte {
	const (
		left   = 190 // of the scale, in pixels
		top    = 62
		decade = 92 // the width of a factor of ten
		step   = 19 // the height of a row
		least  = -3 // powers of ten, in seconds
		most   = 3
		ours   = "#1a66c2"
		theirs = "#c2570c"
	)
	x := func(t time.Duration) float64 {
		return left + decade*(min(max(math.Log10(t.Seconds()), least), most)-least)
	}
	width := left + decade*(most-least) + 70
	bottom := top + step*len(rows)
	var b bytes.Buffer
	draw := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	draw(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12" fill="#222">`, width, bottom+14)
	draw(`<title>Time to a verdict</title><rect width="100%%" height="100%%" fill="#fff"/>`)
	draw(`<text x="%d" y="20" font-size="14">Time to a verdict: <tspan fill="%s">● gamut</tspan> and <tspan fill="%s">■ SPIN</tspan>'s verifier</text>`, left, ours, theirs)
	draw(`<text x="%d" y="%d" text-anchor="end">ratio</text>`, width-6, top-18)
	for i, label := range []string{"1 ms", "10 ms", "0.1 s", "1 s", "10 s", "100 s", "1000 s"} {
		draw(`<path d="M%d %dV%d" stroke="#ddd"/><text x="%[1]d" y="%[4]d" text-anchor="middle">%s</text>`, left+i*decade, top-12, bottom, top-18, label)
	}
	for i, r := range rows {
		y := top + step*i
		name := source.Clip(r.name(), 20)
		if r.reduce {
			name += ", reduced"
		}
		draw(`<text x="%d" y="%d" text-anchor="end">%s</text>`, left-12, y+4, html.EscapeString(source.Printable(name)))
		if !r.compile.unfinished {
			draw(`<path d="M%.1f %dH%.1f" stroke="#999"/>`, x(r.gamut.time), y, x(r.spin.time))
			draw(`<rect x="%.1f" y="%d" width="8" height="8" fill="%s"/>`, x(r.spin.time)-4, y-4, theirs)
		}
		draw(`<circle cx="%.1f" cy="%d" r="4.5" fill="%s"/>`, x(r.gamut.time), y, ours)
		draw(`<text x="%d" y="%d" text-anchor="end">%s</text>`, width-6, y+4, html.EscapeString(timeRatio(r)))
	}
	draw(`</svg>`)
	return b.Bytes()
}
