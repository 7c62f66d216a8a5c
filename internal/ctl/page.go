package ctl

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"cpsd/internal/cli/textfile"
)

// A page is output for people. All its text is escaped with Printable, since
// some of it comes from gpsd, from drivers and from the air.
type page struct{ text strings.Builder }

func (p *page) line(format string, args ...any) {
	p.text.WriteString(strings.TrimRight(textfile.Printable(fmt.Sprintf(format, args...)), " ") + "\n")
}

// item writes a line under a label, which may be empty.
func (p *page) item(label, format string, args ...any) {
	p.line("%-11s %s", label, fmt.Sprintf(format, args...))
}

// table aligns each column as its letter in align says: l for left, r for right.
func (p *page) table(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i := range row {
			row[i] = textfile.Printable(row[i])
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for _, row := range rows {
		for i, width := range widths {
			if align[i] == 'l' {
				width = -width
			}
			row[i] = fmt.Sprintf("%*s", width, row[i])
		}
		p.line("%s", strings.Join(row, "  "))
	}
}

func (p *page) writeTo(out io.Writer) error {
	_, err := io.WriteString(out, p.text.String())
	return err
}
