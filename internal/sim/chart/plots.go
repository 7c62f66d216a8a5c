package chart

import (
	"fmt"
	"slices"
	"strings"
)

// Lines plots series on one pair of axes. Points that are not finite are left out.
type Lines struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// A Series is one line.
type Series struct {
	Key
	Points []Point
	// Band, if any, is shaded around the line.
	Band []Interval
}

// An Interval is the range of Y at one X.
type Interval struct{ X, Low, High float64 }

// A Point is one pair of values on a line.
type Point struct{ X, Y float64 }

func (l Lines) draw(c *canvas) {
	var keys []Key
	var xs, ys []float64
	for _, s := range l.Series {
		keys = append(keys, s.Key)
		for _, p := range s.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
		}
		for _, i := range s.Band {
			ys = append(ys, i.Low, i.High)
		}
	}
	a := c.heading(l.Title, keys)
	x, y := l.X.fit(xs, a.left, a.right), l.Y.fit(ys, a.bottom, a.top)
	c.horizontal(x, a)
	c.vertical(y, a)
	// The first series is the one of most interest, so it goes on top.
	for _, s := range slices.Backward(l.Series) {
		var points, outline []string
		for _, i := range s.Band {
			outline = append(slices.Insert(outline, 0, fmt.Sprintf("%.1f,%.1f", x.at(i.X), y.at(i.Low))), fmt.Sprintf("%.1f,%.1f", x.at(i.X), y.at(i.High)))
		}
		if outline != nil {
			c.add(`<polygon points="%s" fill="%s" stroke="%[2]s" stroke-width="2" opacity="0.2"/>`, strings.Join(outline, " "), s.Colour)
		}
		for _, p := range s.Points {
			if !finite(p.X) || !finite(p.Y) {
				continue
			}
			points = append(points, fmt.Sprintf("%.1f,%.1f", x.at(p.X), y.at(p.Y)))
			if len(s.Points) <= maxMarked {
				c.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"><title>%s: %s</title></circle>`, x.at(p.X), y.at(p.Y), s.Colour, escape(s.Name), significant(p.Y, 3))
			}
		}
		c.add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2" stroke-linejoin="round"/>`, strings.Join(points, " "), s.Colour)
	}
}

// Boxes plots one distribution to a row, with its median written beside it.
type Boxes struct {
	Title string
	X     Axis
	Rows  []Box
}

// A Box is a distribution: its whiskers, quartiles and median. One whose median is NaN has no data.
type Box struct {
	Key
	Low, Q1, Median, Q3, High float64
}

func (b Boxes) draw(c *canvas) {
	a := c.heading(b.Title, nil)
	var values []float64
	for _, r := range b.Rows {
		values = append(values, r.Low, r.Median, r.High)
		a.left = max(a.left, min(width/2, textWidth(r.Name)+26))
	}
	a.right -= 44
	x := b.X.fit(values, a.left, a.right)
	c.horizontal(x, a)
	c.text(width-14, a.top-5, end, muted, "median")
	pitch := (a.bottom - a.top) / float64(len(b.Rows))
	half := min(12, pitch/3)
	for i, r := range b.Rows {
		y := a.top + (float64(i)+0.5)*pitch
		c.text(a.left-10, y+4, end, ink, r.Name)
		if !finite(r.Median) {
			c.text(width-14, y+4, end, muted, "none")
			continue
		}
		c.line(x.at(r.Low), y, x.at(r.High), y, r.Colour, 1.5)
		for _, whisker := range []float64{r.Low, r.High} {
			c.line(x.at(whisker), y-half/2, x.at(whisker), y+half/2, r.Colour, 1.5)
		}
		c.rect(x.at(r.Q1), y-half, x.at(r.Q3)-x.at(r.Q1), 2*half, r.Colour, 0.45)
		c.line(x.at(r.Median), y-half, x.at(r.Median), y+half, r.Colour, 3)
		c.text(width-14, y+4, end, ink, significant(r.Median, 3))
	}
}

// Bars plots each series in each group, from zero.
type Bars struct {
	Title  string
	Y      Axis
	Series []Key
	Groups []Group
	// Format writes a value above its bar, as in "%.1f".
	Format string
}

// A Group has a value for each series.
type Group struct {
	Name   string
	Values []float64
}

func (b Bars) draw(c *canvas) {
	a := c.heading(b.Title, b.Series)
	a.top, a.bottom = a.top+6, a.bottom+14
	values := []float64{0}
	for _, g := range b.Groups {
		values = append(values, g.Values...)
	}
	y := b.Y.fit(values, a.bottom, a.top)
	c.vertical(y, a)
	pitch := (a.right - a.left) / float64(len(b.Groups))
	bar := min(48, 0.86*pitch/float64(len(b.Series)))
	for i, g := range b.Groups {
		centre := a.left + (float64(i)+0.5)*pitch
		c.text(centre, a.bottom+18, middle, ink, g.Name)
		for j, v := range g.Values {
			if !finite(v) {
				continue
			}
			x := centre + (float64(j)-float64(len(g.Values))/2)*bar
			c.rect(x+1, y.at(v), bar-2, a.bottom-y.at(v), b.Series[j].Colour, 1)
			c.add(`<text x="%.1f" y="%.1f" text-anchor="middle" font-size="10.5" fill="%s">%s</text>`, x+bar/2, y.at(v)-4, ink, escape(fmt.Sprintf(b.Format, v)))
		}
	}
}
