// Package chart owns the drawing of plots as SVG that stands alone: in a page,
// in the docs, or in a paper. It does not use gonum.org/v1/plot, which draws its
// legend over the data, and links in some 8 MB of fonts and other formats.
package chart

import (
	"fmt"
	"html"
	"strings"
	"unicode"
)

const (
	width, height = 520, 330 // pixels, of one plot
	logFloor      = 1e-3     // the least value that a logarithmic axis shows
	maxMarked     = 16       // the most points on a line that each get a dot
)

const (
	ink      = "#1c2430"
	muted    = "#5b6675"
	gridLine = "#e3e7ec"
)

// A Colour is that of a series.
type Colour string

// The colours are Okabe and Ito's, which stay apart under colour blindness,
// with grey and wine for their yellow and black.
const (
	Blue      Colour = "#0072b2"
	Sky       Colour = "#56b4e9"
	Vermilion Colour = "#d55e00"
	Orange    Colour = "#e69f00"
	Green     Colour = "#009e73"
	Pink      Colour = "#cc79a7"
	Grey      Colour = "#6b7280"
	Wine      Colour = "#882255"
)

// A Key is a series' name and colour.
type Key struct {
	Name   string
	Colour Colour
}

// A Plot is one panel.
type Plot interface {
	draw(c *canvas)
}

// SVG returns a document with the plots in rows of the given length. Any text in them stays text.
func SVG(columns int, plots ...Plot) string {
	var c canvas
	w, h := columns*width, (len(plots)+columns-1)/columns*height
	c.add(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%d" height="%d" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12">`, w, h, w, h)
	c.add(`<rect width="%d" height="%d" fill="#fff"/>`, w, h)
	for i, p := range plots {
		c.add(`<g transform="translate(%d %d)">`, i%columns*width, i/columns*height)
		p.draw(&c)
		c.add(`</g>`)
	}
	c.add(`</svg>`)
	return c.String()
}

type canvas struct{ strings.Builder }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

type anchor string

const (
	start  anchor = "start"
	middle anchor = "middle"
	end    anchor = "end"
)

// escape makes text safe in XML. Control characters, which XML cannot hold, become spaces.
func escape(s string) string {
	return html.EscapeString(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, s))
}

func (c *canvas) text(x, y float64, a anchor, colour Colour, s string) {
	c.add(`<text x="%.1f" y="%.1f" text-anchor="%s" fill="%s">%s</text>`, x, y, a, colour, escape(s))
}

func (c *canvas) line(x1, y1, x2, y2 float64, colour Colour, thickness float64) {
	c.add(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-width="%g"/>`, x1, y1, x2, y2, colour, thickness)
}

func (c *canvas) dashed(x1, y1, x2, y2 float64) {
	c.add(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-dasharray="4 3"/>`, x1, y1, x2, y2, ink)
}

func (c *canvas) rect(x, y, w, h float64, colour Colour, opacity float64) {
	c.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="1.5" fill="%s" fill-opacity="%g"/>`, x, y, w, h, colour, opacity)
}

// textWidth estimates the width of a label, which SVG cannot measure.
func textWidth(s string) float64 { return 6.4 * float64(len([]rune(s))) }

// An area is the part of a panel within the axes.
type area struct{ left, top, right, bottom float64 }

// heading draws a panel's title and legend, and returns the room left for the plot.
func (c *canvas) heading(title string, legend []Key) area {
	c.add(`<text x="14" y="24" font-size="14" font-weight="bold" fill="%s">%s</text>`, ink, escape(title))
	x, y := 14.0, 28.0
	for i, key := range legend {
		if i == 0 || x+15+textWidth(key.Name) > width {
			x, y = 14, y+17
		}
		c.rect(x, y-9, 10, 10, key.Colour, 1)
		c.text(x+15, y, start, ink, key.Name)
		x += 33 + textWidth(key.Name)
	}
	return area{left: 60, top: y + 20, right: width - 22, bottom: height - 46}
}
