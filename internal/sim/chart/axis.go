package chart

import (
	"math"
	"slices"
	"strconv"
)

// An Axis fits itself to the data.
type Axis struct {
	Label string
	// Include holds values that must be on the axis, such as zero.
	Include []float64
	// Log makes it logarithmic. Values below a thousandth are then drawn at its start.
	Log bool
	// Target, if not zero, is marked with a dashed line.
	Target float64
}

// A scale maps values to pixels.
type scale struct {
	Axis
	ticks []float64
	// The values low and high are at the pixels from and to.
	low, high, from, to float64
}

func (a Axis) fit(values []float64, from, to float64) scale {
	values = slices.Concat(values, a.Include)
	if a.Target != 0 {
		values = append(values, a.Target)
	}
	values = slices.DeleteFunc(values, func(v float64) bool { return !finite(v) || a.Log && v < logFloor })
	if len(values) == 0 {
		values = []float64{1}
	}
	ticks := linearTicks
	if a.Log {
		ticks = logTicks
	}
	marks := ticks(slices.Min(values), slices.Max(values))
	return scale{a, marks, marks[0], marks[len(marks)-1], from, to}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// linearTicks covers a range with at most eight steps of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) []float64 {
	const slack = 1e-9 // so that 0.9 lies on the tick 9 × 0.1
	if high-low <= slack*max(1, math.Abs(low)) {
		high = low + max(1, math.Abs(low))
	}
	power := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	step := 10 * power
	for _, m := range []float64{5, 2, 1} {
		if (high-low)/(m*power) <= 6+slack {
			step = m * power
		}
	}
	var ticks []float64
	for n := math.Floor(low/step + slack); n <= math.Ceil(high/step-slack); n++ {
		ticks = append(ticks, n*step+0)
	}
	return ticks
}

func logTicks(low, high float64) []float64 {
	first := math.Floor(math.Log10(low))
	var ticks []float64
	for n := first; n <= max(first+1, math.Ceil(math.Log10(high))); n++ {
		ticks = append(ticks, math.Pow(10, n))
	}
	return ticks
}

func (s scale) at(v float64) float64 {
	low, high := s.low, s.high
	v = min(max(v, low), high)
	if s.Log {
		low, high, v = math.Log(low), math.Log(high), math.Log(v)
	}
	return s.from + (v-low)/(high-low)*(s.to-s.from)
}

// significant writes a number to the given significant digits, with no exponent.
func significant(v float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // cannot fail on FormatFloat's output
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func (c *canvas) horizontal(s scale, a area) {
	for _, t := range s.ticks {
		c.line(s.at(t), a.top, s.at(t), a.bottom, gridLine, 1)
		c.text(s.at(t), a.bottom+16, middle, muted, significant(t, 6))
	}
	c.text((a.left+a.right)/2, a.bottom+35, middle, muted, s.Label)
	if s.Target != 0 {
		c.dashed(s.at(s.Target), a.top, s.at(s.Target), a.bottom)
		c.text(s.at(s.Target), a.top-5, middle, ink, "target")
	}
}

func (c *canvas) vertical(s scale, a area) {
	for _, t := range s.ticks {
		c.line(a.left, s.at(t), a.right, s.at(t), gridLine, 1)
		c.text(a.left-7, s.at(t)+4, end, muted, significant(t, 6))
	}
	c.add(`<text transform="translate(18 %.1f) rotate(-90)" text-anchor="middle" fill="%s">%s</text>`, (a.top+a.bottom)/2, muted, escape(s.Label))
	if s.Target != 0 {
		c.dashed(a.left, s.at(s.Target), a.right, s.at(s.Target))
		c.text(a.left+4, s.at(s.Target)+14, start, ink, "target")
	}
}
