package top

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/gdamore/tcell/v2"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
)

// The styles use only the terminal's first eight colours, which suit its
// background. No meaning rests on colour alone: each has a word or a letter too.
var (
	plain   = tcell.StyleDefault
	heading = plain.Bold(true)
	faint   = plain.Dim(true)
	good    = plain.Foreground(tcell.ColorGreen)
	warning = plain.Foreground(tcell.ColorOlive)
	bad     = plain.Foreground(tcell.ColorMaroon).Bold(true)
)

func verdictStyle(v cps.Verdict) tcell.Style {
	switch v {
	case cps.Met:
		return good
	case cps.Below, cps.Unattainable:
		return bad
	default:
		return warning
	}
}

// A pane is a rectangle of the screen. What falls outside it is cut off.
type pane struct {
	screen                   tcell.Screen
	left, top, width, height int
}

func (p pane) put(x, y int, style tcell.Style, r rune) {
	if x >= 0 && x < p.width && y >= 0 && y < p.height {
		p.screen.SetContent(p.left+x, p.top+y, r, nil, style)
	}
}

// print writes text, and returns the column after it.
func (p pane) print(x, y int, style tcell.Style, format string, args ...any) int {
	for _, r := range textfile.Printable(fmt.Sprintf(format, args...)) {
		p.put(x, y, style, r)
		x++
	}
	return x
}

// paragraph wraps text at the pane's edge, and returns the row after it.
func (p pane) paragraph(y int, style tcell.Style, text string) int {
	x := 0
	for word := range strings.FieldsSeq(text) {
		if x > 0 && x+utf8.RuneCountInString(word) > p.width {
			x, y = 2, y+1
		}
		x = p.print(x, y, style, "%s ", word)
	}
	return y + 1
}

// below returns the part of the pane from a row down.
func (p pane) below(y int) pane {
	return pane{p.screen, p.left, p.top + y, p.width, max(p.height-y, 0)}
}

// split cuts the pane in two at a column.
func (p pane) split(x int) (left, right pane) {
	return pane{p.screen, p.left, p.top, x, p.height}, pane{p.screen, p.left + x, p.top, p.width - x, p.height}
}
