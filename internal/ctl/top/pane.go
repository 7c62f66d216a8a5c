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
func (p pane) paragraph(y int, style tcell.Style, text string) int { return p.wrap(0, y, style, text) }

// wrap is paragraph for text that begins at a column.
func (p pane) wrap(x, y int, style tcell.Style, text string) int {
	for word := range strings.FieldsSeq(textfile.Printable(text)) {
		if x > 0 && x+utf8.RuneCountInString(word) > p.width {
			x, y = 2, y+1
		}
		x = p.print(x, y, style, "%s ", word)
	}
	return y + 1
}

// A legendEntry explains a letter.
type legendEntry struct {
	letter  rune
	style   tcell.Style
	meaning string
}

// legend writes entries on as many rows as they need, and returns the row after them.
func (p pane) legend(y int, entries []legendEntry) int {
	x := 0
	for _, e := range entries {
		if x > 0 && x+2+len(e.meaning) > p.width {
			x, y = 0, y+1
		}
		x = p.print(p.print(x, y, e.style, "%c", e.letter), y, faint, " %s  ", e.meaning)
	}
	return y + 1
}

// unseen returns a pane of the same width that shows nothing, to count rows in.
func (p pane) unseen() pane { return pane{width: p.width} }

// below returns the part of the pane from a row down.
func (p pane) below(y int) pane {
	return pane{p.screen, p.left, p.top + y, p.width, max(p.height-y, 0)}
}

// split cuts the pane in two at a column.
func (p pane) split(x int) (left, right pane) {
	return pane{p.screen, p.left, p.top, x, p.height}, pane{p.screen, p.left + x, p.top, p.width - x, p.height}
}
