package sim

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/score"
)

// Name is that of the run's MAC, with its election if it has one.
func (s Settings) Name() string {
	if s.MAC == CPS {
		return fmt.Sprintf("%s (%s)", s.MAC, s.Election)
	}
	return string(s.MAC)
}

// Frames says in words what the applications make.
func (s Settings) Frames() string {
	text := fmt.Sprintf("%d bytes %g times a second", s.Payload, s.Rate)
	if s.Load != "" {
		text = "the load " + string(s.Load)
	} else if s.Offers != "" {
		text = "the frames of " + textfile.Printable(filepath.Base(s.Offers))
	}
	if len(s.LoadAt) > 0 {
		text += " in steps"
	}
	if s.SendShare < 1 {
		text += fmt.Sprintf(" with a share of %g sent", s.SendShare)
	}
	return text
}

// WriteText writes the result for people.
func (r Result) WriteText(w io.Writer) error {
	var text strings.Builder
	s := r.Settings
	fmt.Fprintf(&text, "%s on %s: up to %d vehicles, %g s scored\n", s.Name(), textfile.Printable(s.String()), r.Vehicles, r.Seconds)
	if r.Buildings > 0 {
		fmt.Fprintf(&text, "among %d buildings\n", r.Buildings)
	}
	fmt.Fprintf(&text, "%s, wanted at %g within %g m\n\n", s.Frames(), s.Target, s.Range)
	writeFigures(&text, r.Figures)
	for _, g := range []Group{Usual, Other, Unscheduled} {
		if f, ok := r.Groups[g]; ok {
			writeGroup(&text, g, f)
		}
	}
	if r.Core != nil {
		writeCore(&text, r.Core)
	}
	for _, p := range r.Places {
		far := "-"
		if p.FarFrames > 0 {
			far = fmt.Sprintf("%.4f", p.FarPDR)
		}
		fmt.Fprintf(&text, "at x = %g m\t%s in the last %d m of the range, after %.1f ms\n", p.XM, far, score.BinWidth, p.DelayMS)
	}
	if r.Correlation != nil {
		writeCorrelation(&text, r.Correlation)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}

func writeGroup(w *strings.Builder, g Group, f score.Figures) {
	show := func(figure, format string, value float64) string {
		if !f.Measured(figure) {
			return figure + " -"
		}
		return figure + " " + fmt.Sprintf(format, value)
	}
	fmt.Fprintf(w, "%s senders\t%s, %s, %s, %s, %s", g, show("pdr", "%.4f", f.PDR), show("links_ok", "%.4f", f.LinksOK),
		show("worst_bin", "%.4f", f.WorstBin), show("last_10m", "%.4f", f.Last10M), show("delivered_hz", "%.2f", f.DeliveredHz))
	if f.News != nil {
		fmt.Fprintf(w, ", %s, %s", show("timely", "%.4f", f.Timely), show("urgent_20ms", "%.4f", f.Urgent20MS))
	}
	w.WriteString("\n")
}

func writeFigures(w *strings.Builder, f score.Figures) {
	line := func(figure, text string) {
		if !f.Measured(figure) {
			text = "- not measured: " + score.Lack(figure)
		}
		fmt.Fprintf(w, "%s\t%s\n", figure, text)
	}
	// also gives the second figure of a line.
	also := func(figure, text string) string {
		if !f.Measured(figure) {
			return "; " + figure + " not measured: " + score.Lack(figure)
		}
		return ", " + text
	}
	line("pdr", fmt.Sprintf("%.4f of frames arrived", f.PDR))
	line("links_ok", fmt.Sprintf("%.4f of %d links met the target", f.LinksOK, f.Links))
	line("worst_bin", fmt.Sprintf("%.4f at the worst distance", f.WorstBin))
	fmt.Fprintf(w, "  steady, by %d m\t%s\n", score.BinWidth, bins(f.SteadyBins, f.SteadyFrames))
	fmt.Fprintf(w, "  passing\t%s\n", bins(f.PassingBins, f.PassingFrames))
	line("last_10m", fmt.Sprintf("%.4f in the last 10 m of the range", f.Last10M))
	if sight := f.FirstSight; sight != nil {
		line("first_sight", fmt.Sprintf("%.4f of %d frames in a link's first half second in sight", sight.PDR, sight.Frames))
	}
	if f.News != nil {
		line("timely", fmt.Sprintf("%.4f of the news came within 100 ms", f.Timely))
		line("timely_far", fmt.Sprintf("%.4f in the last %d m of the range", f.TimelyFar, score.BinWidth))
		line("news_p50_ms", fmt.Sprintf("%.0f until the news came, at the median", f.NewsP50MS))
		line("urgent_20ms", fmt.Sprintf("%.4f of urgent frames came within 20 ms", f.Urgent20MS))
	}
	line("delivered_hz", fmt.Sprintf("%.2f frames a second on the mean link", f.DeliveredHz))
	line("sent_hz", fmt.Sprintf("%.2f by the mean vehicle", f.SentHz)+also("sent_hz_p5", fmt.Sprintf("%.2f at the 5th percentile", f.SentHzP5)))
	line("gap_p99_ms", fmt.Sprintf("%.0f between two frames on a link", f.GapP99MS))
	line("delay_ms", fmt.Sprintf("%.1f on average", f.DelayMS.Mean)+
		also("delay_with_repeats_ms", fmt.Sprintf("%.1f with the repeats that the target needs", f.DelayWithRepeatsMS.Mean)))
	line("concurrency", fmt.Sprintf("%.1f frames on the air at once", f.Concurrency.Mean))
	line("throughput", fmt.Sprintf("%.1f receptions in a slot's time", f.Throughput.Mean))
	line("fresh_share", fmt.Sprintf("%.4f", f.FreshShare))
	line("control_share", fmt.Sprintf("%.4f of the airtime used", f.ControlShare))
}

func bins(ratios []float64, frames []int) string {
	cells := make([]string, len(ratios))
	for i, ratio := range ratios {
		if cells[i] = "  -  "; frames[i] > 0 {
			cells[i] = fmt.Sprintf("%.3f", ratio)
		}
	}
	return strings.Join(cells, " ")
}

func writeCore(w *strings.Builder, c *probe.Core) {
	fmt.Fprintf(w, "access\t%.1f%% of the time in slots, %.1f%% for a neighbour's sake; %.1f switches a minute\n", 100*c.SlotsShare, 100*c.FollowingShare, c.SwitchesPerMinute)
	fmt.Fprintf(w, "regions\tradius %.0f m, reach %.0f m; set cover saves %.0f%% at the median\n", c.RadiusM.Mean, c.ReachM.Mean, 100*c.SetCoverSaving.Percentile(50))
	fmt.Fprintf(w, "tables\t%.0f vehicles known, %.0f in conflict; %.1f%% of nodes silent\n", c.Known.Mean, c.Conflicts.Mean, 100*c.SilentShare)
	metres := func(d score.Distribution) string {
		if d.Count == 0 {
			return "-"
		}
		return fmt.Sprintf("%.1f m", d.Mean)
	}
	fmt.Fprintf(w, "tracking error\t%s of itself, %s in range, %s of all known\n", metres(c.OwnErrorM), metres(c.NearErrorM), metres(c.NeighborErrorM))
	if k := c.Clocks; k != nil && k.OffsetUS.Count > 0 {
		agreed := "they never agreed to 50 µs"
		if k.AgreedS != nil {
			agreed = fmt.Sprintf("they agreed after %.1f s", *k.AgreedS)
		}
		fmt.Fprintf(w, "clocks\t%.0f µs apart at the 99th percentile; %s\n", k.OffsetUS.Percentile(99), agreed)
	}
	if c.Honesty.Reports == 0 {
		w.WriteString("link reports\t- not measured: no node reported on a link\n")
		return
	}
	fmt.Fprintf(w, "link reports\t%.1f%% of %d hold the true count within their confidence\n", 100*c.Honesty.Covered, c.Honesty.Reports)
}

func writeCorrelation(w *strings.Builder, c *probe.Correlation) {
	w.WriteString("correlation in space\t")
	for _, p := range c.Spatial {
		fmt.Fprintf(w, "%g m: %.2f  ", p.DistanceM, p.Coefficient)
	}
	w.WriteString("\ncorrelation in time\t")
	for _, p := range c.Temporal {
		fmt.Fprintf(w, "%d s: %.2f  ", p.LagS, p.Coefficient)
	}
	w.WriteString("\n")
}
