package source

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

func fold(s string) string { return strings.ToLower(s) }

// Clip cuts s to at most n characters and an ellipsis.
func Clip(s string, n int) string {
	for i := range s {
		if n == 0 {
			return s[:i] + "…"
		}
		n--
	}
	return s
}

// List joins words as prose, as in "a, b or c". A long list is cut short.
func List(words []string, conjunction string) string {
	const most = 8
	switch n := len(words); {
	case n <= 1:
		return strings.Join(words, "")
	case n > most:
		return fmt.Sprintf("%s %s %d more", strings.Join(words[:most-1], ", "), conjunction, n-most+1)
	default:
		return strings.Join(words[:n-1], ", ") + " " + conjunction + " " + words[n-1]
	}
}

// Count writes a number with its noun, as in "1 value" and "2 values".
func Count[N int | int64 | uint64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Printable replaces with escapes whatever could drive a terminal, reorder a
// line or break an XML document. Tabs stay.
func Printable(s string) string {
	unsafe := func(r rune) bool {
		return r != '\t' && unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) ||
			r == utf8.RuneError || r == 0xFFFE || r == 0xFFFF
	}
	if !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafe(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Number shortens a decimal count that is too long to read, as in "1.07e301".
func Number(digits string) string {
	if len(digits) <= 18 {
		return digits
	}
	return fmt.Sprintf("%s.%se%d", digits[:1], digits[1:3], len(digits)-1)
}
