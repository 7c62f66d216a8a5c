package textfile

import (
	"strconv"
	"strings"
)

// Printable returns others' text in a form that is safe on a terminal and stays
// on one line: each character that does not print is written as an escape.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if strconv.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
