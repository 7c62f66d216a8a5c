package drive

import (
	"cmp"
	"fmt"
	"slices"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
)

func (d *Drive) plots(f Figures) []report.Plot {
	plot := func(name, caption string, p chart.Plot) report.Plot {
		return report.Plot{Name: name, Caption: caption, SVG: chart.SVG(1, p)}
	}
	plots := []report.Plot{
		plot("delivery", "The share of the frames sent that arrived. Shading is the 95% confidence interval.",
			f.against("Delivery", chart.Axis{Label: "Share of the frames sent", Include: []float64{0, 1}, Target: f.Target}, func(b Bin) *Estimate { return b.Delivery })),
		plot("signal", "The mean of the frames that arrived, as the receiving card reported it. Far off, only the lucky ones arrive.",
			f.against("Signal", chart.Axis{Label: "dBm"}, func(b Bin) *Estimate { return b.Signal })),
		plot("delay", "The median, from the sender's queue to the receiver's card.",
			f.against("Delay", chart.Axis{Label: "ms", Include: []float64{0}}, func(b Bin) *Estimate { return b.Delay })),
		plot("standing", "How each node sent. The table below says why it did not.", d.timeline()),
	}
	var macs []string
	for _, r := range d.recordings {
		if len(r.track.places) > 0 && !slices.Contains(macs, r.MAC) {
			macs = append(macs, r.MAC)
		}
	}
	slices.Sort(macs)
	for i, mac := range macs {
		plots = append(plots, plot(fmt.Sprint("tracks-", i+1),
			fmt.Sprintf("Where each node was, coloured by the share that it received of the frames sent within %g m. Where tracks cross, the worst is on top.", f.Range), d.tracks(mac, f.Target)))
	}
	return plots
}

// against plots a figure against distance, as far as frames arrived.
func (f Figures) against(title string, y chart.Axis, of func(Bin) *Estimate) chart.Lines {
	reach := f.Range
	for _, m := range f.MACs {
		for _, b := range m.Bins {
			if b.Delivered > 0 {
				reach = max(reach, b.To+binWidth)
			}
		}
	}
	lines := chart.Lines{Title: title + " against distance", X: chart.Axis{Label: "Distance, m", Include: []float64{0, float64(reach)}}, Y: y}
	colours := map[string]chart.Colour{"cps": chart.Blue, "csma": chart.Vermilion, byBeacons: chart.Sky}
	for _, m := range f.MACs {
		s := chart.Series{Key: chart.Key{Name: m.Name, Colour: cmp.Or(colours[m.Name], chart.Grey)}}
		for _, b := range m.Bins {
			if e, x := of(b), float64(b.From+b.To)/2; e != nil && b.To <= reach {
				s.Points, s.Band = append(s.Points, chart.Point{X: x, Y: e.Value}), append(s.Band, chart.Interval{X: x, Low: e.Low, High: e.High})
			}
		}
		if len(s.Points) > 0 {
			lines.Series = append(lines.Series, s)
		}
	}
	return lines
}

func (d *Drive) timeline() chart.Timeline {
	open, slots := chart.Key{Name: "Open access", Colour: chart.Sky}, chart.Key{Name: "In slots", Colour: chart.Blue}
	fallback, silent := chart.Key{Name: "Fallback", Colour: chart.Orange}, chart.Key{Name: "Silent", Colour: chart.Wine}
	t := chart.Timeline{Title: "When each node sent", X: chart.Axis{Label: "Seconds from the start", Include: []float64{0}}, Legend: []chart.Key{open, slots, fallback, silent}}
	start := d.start()
	for _, r := range d.recordings {
		row := slices.IndexFunc(t.Rows, func(row chart.Row) bool { return row.Name == r.name })
		if row < 0 {
			row, t.Rows = len(t.Rows), append(t.Rows, chart.Row{Name: r.name})
		}
		for _, p := range r.periods {
			key := slots
			switch {
			case p.State == "fallback":
				key = fallback
			case p.State != sending:
				key = silent
			case p.Sending == "" || p.Sending == string(cps.SendingOpen):
				key = open
			}
			t.Rows[row].Spans = append(t.Rows[row].Spans, chart.Span{From: r.common(p.from).Sub(start).Seconds(), To: r.common(p.to).Sub(start).Seconds(), Colour: key.Colour})
		}
	}
	return t
}

func (d *Drive) tracks(mac string, target float64) chart.Tracks {
	poor := 1 - 3*(1-target) // three times the losses that the target allows
	t := chart.Tracks{Title: "Tracks under " + mac, X: chart.Axis{Label: "Metres east"}, Y: chart.Axis{Label: "Metres north"}, Layers: []chart.Layer{
		{Key: chart.Key{Name: "Nobody in range", Colour: "#c3c9d1"}},
		{Key: chart.Key{Name: fmt.Sprintf("%.4g%% or more", 100*target), Colour: chart.Blue}},
		{Key: chart.Key{Name: "Less", Colour: chart.Orange}},
		{Key: chart.Key{Name: fmt.Sprintf("Under %.4g%%", 100*max(poor, target/2)), Colour: chart.Wine}},
	}}
	var plane *world.Plane
	point := func(p place) chart.Point {
		at := plane.Place(p.on)
		return chart.Point{X: float64(at.X), Y: float64(at.Y)}
	}
	for _, r := range d.recordings {
		for i, p := range r.track.places {
			if plane == nil { // the same for each MAC
				plane = world.PlaneAt(world.LatLon(p.on))
			}
			if r.MAC != mac || !p.joined {
				continue
			}
			layer := &t.Layers[3]
			switch got := r.reception[r.windowOf(p.at)]; {
			case got.sent == 0:
				layer = &t.Layers[0]
			case got.delivery() >= target:
				layer = &t.Layers[1]
			case got.delivery() >= max(poor, target/2):
				layer = &t.Layers[2]
			}
			layer.Strokes = append(layer.Strokes, [2]chart.Point{point(r.track.places[i-1]), point(p)})
		}
	}
	return t
}
