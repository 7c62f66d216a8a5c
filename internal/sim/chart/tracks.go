package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Tracks is a map, with one scale for both axes.
type Tracks struct {
	Title string
	X, Y  Axis
	// Layers are drawn in order.
	Layers []Layer
}

// A Layer is the strokes of one colour. One that does not move shows as a dot.
type Layer struct {
	Key
	Strokes [][2]Point
}

func (t Tracks) draw(c *canvas) {
	var keys []Key
	var xs, ys []float64
	for _, l := range t.Layers {
		keys = append(keys, l.Key)
		for _, s := range l.Strokes {
			xs, ys = append(xs, s[0].X, s[1].X), append(ys, s[0].Y, s[1].Y)
		}
	}
	a := c.heading(t.Title, keys)
	x, y := t.X.fit(xs, a.left, a.right), t.Y.fit(ys, a.bottom, a.top)
	perPixel := 1.05 * max(x.perPixel(), y.perPixel())
	x, y = x.zoomed(perPixel), y.zoomed(perPixel)
	c.horizontal(x, a)
	c.vertical(y, a)
	for _, l := range t.Layers {
		var path []string
		for _, s := range l.Strokes {
			path = append(path, fmt.Sprintf("M%.0f %.0fL%.0f %.0f", x.at(s[0].X), y.at(s[0].Y), x.at(s[1].X), y.at(s[1].Y)))
		}
		slices.Sort(path) // strokes that fall on the same pixels are drawn once
		c.add(`<path d="%s" fill="none" stroke="%s" stroke-width="5" stroke-linecap="round"/>`, strings.Join(slices.Compact(path), ""), l.Colour)
	}
}

func (s scale) perPixel() float64 { return (s.high - s.low) / math.Abs(s.to-s.from) }

// zoomed returns the scale with so many units to a pixel, about the same middle.
func (s scale) zoomed(perPixel float64) scale {
	middle, half := (s.low+s.high)/2, perPixel*math.Abs(s.to-s.from)/2
	s.low, s.high = middle-half, middle+half
	s.ticks = slices.DeleteFunc(linearTicks(s.low, s.high), func(t float64) bool { return t < s.low || t > s.high })
	return s
}

// A Timeline has a row of coloured spans for each name.
type Timeline struct {
	Title  string
	X      Axis
	Legend []Key
	Rows   []Row
}

// A Row is one line of a Timeline.
type Row struct {
	Name  string
	Spans []Span
}

// A Span is drawn at least a pixel wide.
type Span struct {
	From, To float64
	Colour   Colour
}

func (t Timeline) draw(c *canvas) {
	a := c.heading(t.Title, t.Legend)
	var values []float64
	for _, r := range t.Rows {
		a.left = max(a.left, min(width/2, textWidth(r.Name)+26))
		for _, s := range r.Spans {
			values = append(values, s.From, s.To)
		}
	}
	x := t.X.fit(values, a.left, a.right)
	c.horizontal(x, a)
	pitch := (a.bottom - a.top) / float64(len(t.Rows))
	half := min(12, pitch/3)
	for i, r := range t.Rows {
		y := a.top + (float64(i)+0.5)*pitch
		c.text(a.left-10, y+4, end, ink, r.Name)
		for _, s := range r.Spans {
			c.rect(x.at(s.From), y-half, max(x.at(s.To)-x.at(s.From), 1), 2*half, s.Colour, 1)
		}
	}
}
