package report

import (
	"math"
	"slices"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/score"
)

// A Plot is one picture of a comparison.
type Plot struct {
	// Name makes its file name.
	Name, Caption, SVG string
}

// Key gives a MAC its name, and the same colour in every plot.
func Key(s sim.Settings) chart.Key {
	colours := map[sim.MAC]chart.Colour{
		sim.CPS: chart.Blue, sim.Plain: chart.Vermilion, sim.DCC: chart.Orange,
		sim.AMAC: chart.Green, sim.VDDCP: chart.Pink, sim.OCPS: chart.Wine, sim.IOrder: chart.Grey,
	}
	if s.Election == cps.ONAMA {
		colours[sim.CPS] = chart.Sky
	}
	return chart.Key{Name: s.Name(), Colour: colours[s.MAC]}
}

// Plots draws the comparison.
func (c Comparison) Plots() []Plot {
	plot := func(name, caption string, p chart.Plot) Plot { return Plot{name, caption, chart.SVG(1, p)} }
	zero, log := []float64{0}, func(label string) chart.Axis { return chart.Axis{Label: label, Log: true} }
	plots := []Plot{
		plot("reliability-by-link", "Each link with ten frames or more. The guarantee holds where the left whisker is right of the target.",
			c.boxes("Reliability by link", c.ratioAxis(), func(r *sim.Result) score.Distribution { return r.Reliability })),
		plot("reliability-by-time", "The worst distance in each interval of the run, with its warm-up.", c.overTime()),
		plot("reliability-steady", "Pairs whose relative speed is under 10 m/s, in bins of 25 m.",
			c.byDistance("Reliability by distance: steady pairs", func(r *sim.Result) ([]float64, []int) { return r.SteadyBins, r.SteadyFrames })),
		plot("reliability-passing", "Pairs that pass or cross at 10 m/s or more.",
			c.byDistance("Reliability by distance: passing pairs", func(r *sim.Result) ([]float64, []int) { return r.PassingBins, r.PassingFrames })),
		plot("rate", "By vehicle. Reliability is easy to buy by sending less: read the two together.",
			c.boxes("Rate", chart.Axis{Label: "frames sent a second", Include: zero}, func(r *sim.Result) score.Distribution { return r.RateHz })),
		plot("gaps", "The time between two frames delivered on a link.",
			c.boxes("Gaps", log("milliseconds"), func(r *sim.Result) score.Distribution { return r.GapMS })),
		plot("concurrency", "Data frames, counted once in each slot's time.",
			c.boxes("Concurrency", chart.Axis{Label: "frames on the air at once", Include: zero}, func(r *sim.Result) score.Distribution { return r.Concurrency })),
		plot("throughput", "Frames decoded by vehicles in their sender's range.",
			c.boxes("Throughput", chart.Axis{Label: "receptions in a slot's time", Include: zero}, func(r *sim.Result) score.Distribution { return r.Throughput })),
		plot("delay", "From a frame's making to its reception. A frame that is lost or replaced has none.",
			c.boxes("Delay", log("milliseconds"), func(r *sim.Result) score.Distribution { return r.DelayMS })),
		plot("delay-with-repeats", "By link, had each frame been repeated until the target was reached.",
			c.boxes("Delay with repeats", log("milliseconds"), func(r *sim.Result) score.Distribution { return r.DelayWithRepeatsMS })),
	}
	if c.scoresNews() {
		plots = slices.Insert(plots, 2, plot("news", "Of the frames made in each interval, the share whose news came within 100 ms.", c.newsOverTime()))
	}
	return plots
}

func (c Comparison) ratioAxis() chart.Axis {
	return chart.Axis{Label: "delivery ratio", Include: []float64{1}, Target: c[0].Settings.Target}
}

func (c Comparison) boxes(title string, x chart.Axis, of func(*sim.Result) score.Distribution) chart.Plot {
	plot := chart.Boxes{Title: title, X: x}
	for i := range c {
		d := of(&c[i].Result)
		box := chart.Box{Key: Key(c[i].Settings), Low: d.Percentile(1), Q1: d.Percentile(25), Median: d.Percentile(50), Q3: d.Percentile(75), High: d.Percentile(99)}
		if d.Count == 0 {
			box.Low, box.Median, box.High = math.NaN(), math.NaN(), math.NaN()
		}
		plot.Rows = append(plot.Rows, box)
	}
	return plot
}

func (c Comparison) byDistance(title string, of func(*sim.Result) ([]float64, []int)) chart.Plot {
	x := chart.Axis{Label: "metres from sender to receiver", Include: []float64{0, float64(c[0].Settings.Range)}}
	plot := chart.Lines{Title: title, X: x, Y: c.ratioAxis()}
	for i := range c {
		s := chart.Series{Key: Key(c[i].Settings)}
		ratios, frames := of(&c[i].Result)
		for bin, ratio := range ratios {
			if frames[bin] > 0 {
				s.Points = append(s.Points, chart.Point{X: (float64(bin) + 0.5) * score.BinWidth, Y: ratio})
			}
		}
		plot.Series = append(plot.Series, s)
	}
	return plot
}

func (c Comparison) overTime() chart.Plot {
	plot := chart.Lines{Title: "Reliability in time", X: chart.Axis{Label: "seconds", Include: []float64{0}}, Y: c.ratioAxis()}
	for i := range c {
		s := chart.Series{Key: Key(c[i].Settings)}
		for _, part := range c[i].Series {
			if !slices.Contains(part.Unmeasured, WorstBin.Key) {
				s.Points = append(s.Points, chart.Point{X: part.FromS, Y: part.WorstBin})
			}
		}
		plot.Series = append(plot.Series, s)
	}
	return plot
}

func (c Comparison) newsOverTime() chart.Plot {
	plot := chart.Lines{Title: "News in time", X: chart.Axis{Label: "seconds", Include: []float64{0}}, Y: chart.Axis{Label: "timely", Include: []float64{1}}}
	for i := range c {
		s := chart.Series{Key: Key(c[i].Settings)}
		for _, part := range c[i].Series {
			if part.Timely != nil {
				s.Points = append(s.Points, chart.Point{X: part.FromS, Y: *part.Timely})
			}
		}
		plot.Series = append(plot.Series, s)
	}
	return plot
}
