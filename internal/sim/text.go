package sim

import (
	"fmt"
	"io"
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

// WriteText writes the result for people.
func (r Result) WriteText(w io.Writer) error {
	var text strings.Builder
	s := r.Settings
	fmt.Fprintf(&text, "%s on %s: up to %d vehicles, %g s scored\n", s.Name(), textfile.Printable(s.String()), r.Vehicles, r.Seconds)
	fmt.Fprintf(&text, "%d bytes %g times a second, wanted at %g within %g m\n\n", s.Payload, s.Rate, s.Target, s.Range)
	writeFigures(&text, r.Figures)
	for _, g := range []Group{Usual, Other, Unscheduled} {
		if f, ok := r.Groups[g]; ok {
			fmt.Fprintf(&text, "%s senders\tpdr %.4f, links_ok %.4f, worst_bin %.4f, delivered_hz %.2f\n", g, f.PDR, f.LinksOK, f.WorstBin, f.DeliveredHz)
		}
	}
	if r.Core != nil {
		writeCore(&text, r.Core)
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

func writeFigures(w *strings.Builder, f score.Figures) {
	fmt.Fprintf(w, "pdr\t%.4f of frames arrived\n", f.PDR)
	fmt.Fprintf(w, "links_ok\t%.4f of %d links met the target\n", f.LinksOK, f.Links)
	fmt.Fprintf(w, "worst_bin\t%.4f at the worst distance\n", f.WorstBin)
	fmt.Fprintf(w, "  steady, by %d m\t%s\n", score.BinWidth, bins(f.SteadyBins, f.SteadyFrames))
	fmt.Fprintf(w, "  passing\t%s\n", bins(f.PassingBins, f.PassingFrames))
	fmt.Fprintf(w, "delivered_hz\t%.2f frames a second on the mean link\n", f.DeliveredHz)
	fmt.Fprintf(w, "sent_hz\t%.2f by the mean vehicle, %.2f at the 5th percentile\n", f.SentHz, f.SentHzP5)
	fmt.Fprintf(w, "gap_p99_ms\t%.0f between two frames on a link\n", f.GapP99MS)
	fmt.Fprintf(w, "delay_ms\t%.1f on average, %.1f with the repeats that the target needs\n", f.DelayMS.Mean, f.DelayWithRepeatsMS.Mean)
	fmt.Fprintf(w, "concurrency\t%.1f frames on the air at once\n", f.Concurrency.Mean)
	fmt.Fprintf(w, "throughput\t%.1f receptions in a slot's time\n", f.Throughput.Mean)
	fmt.Fprintf(w, "fresh_share\t%.4f\n", f.FreshShare)
	fmt.Fprintf(w, "control_share\t%.4f of the airtime used\n", f.ControlShare)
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
	fmt.Fprintf(w, "regions\tradius %.0f m, reach %.0f m; set cover saves %.0f%% at the median\n", c.RadiusM.Mean, c.ReachM.Mean, 100*c.SetCoverSaving.Percentile(50))
	fmt.Fprintf(w, "tables\t%.0f vehicles known, %.0f in conflict; %.1f%% of nodes silent\n", c.Known.Mean, c.Conflicts.Mean, 100*c.SilentShare)
	fmt.Fprintf(w, "tracking error\t%.1f m of itself, %.1f m in range, %.1f m of all known\n", c.OwnErrorM.Mean, c.NearErrorM.Mean, c.NeighborErrorM.Mean)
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
