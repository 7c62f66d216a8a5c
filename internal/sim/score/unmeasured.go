package score

import (
	"fmt"
	"slices"
	"strings"
)

const noLinkFrames = "no frame was sent to a vehicle in range"

// A need is what a figure must have to be measured.
type need struct {
	// figure is its name in JSON, and lack the reason given when it has no data.
	figure, lack string
	met          bool
}

// needs lists the figures that can lack data. All but the two arguments shows in the Figures.
func (f *Figures) needs(anyLink, anyAtEdge bool) []need {
	fullest := slices.Max(slices.Concat([]int{0}, f.SteadyFrames, f.PassingFrames))
	fewFrames := fmt.Sprintf("no link carried %d frames", minLinkFrames)
	return []need{
		{"pdr", noLinkFrames, fullest > 0},
		{"counted_pdr", noLinkFrames, fullest > 0},
		{"links_ok", fewFrames, f.Links > 0},
		{"reliability", fewFrames, f.Links > 0},
		{"delay_with_repeats_ms", fewFrames, f.Links > 0},
		{"worst_bin", fmt.Sprintf("no bin of distance has %d frames", minBinFrames), fullest >= minBinFrames},
		{"last_10m", fmt.Sprintf("no frame was counted in the last %g m of the range", edgeWidth), anyAtEdge},
		{"delivered_hz", "no two vehicles were in range", anyLink || fullest > 0},
		{"sent_hz", "no vehicle was on the road after the warm-up", f.SentHz > 0 || f.RateHz.Count > 0 || anyLink},
		{"sent_hz_p5", "no vehicle stayed long enough", f.RateHz.Count > 0},
		{"rate_hz", "no vehicle stayed long enough", f.RateHz.Count > 0},
		{"gap_p99_ms", "no link delivered two frames", f.GapMS.Count > 0},
		{"gap_ms", "no link delivered two frames", f.GapMS.Count > 0},
		{"delay_ms", "no frame was delivered", f.DelayMS.Count > 0},
		{"fresh_share", "no data frame was sent", f.FreshShare > 0},
		{"control_share", "no frame was sent", f.SentHz > 0 || f.ControlShare > 0},
	}
}

func (f *Figures) listUnmeasured(anyLink, anyAtEdge bool) {
	f.Unmeasured = []string{}
	for _, n := range f.needs(anyLink, anyAtEdge) {
		if !n.met {
			f.Unmeasured = append(f.Unmeasured, n.figure)
		}
	}
}

// FillUnmeasured makes the list for stored figures that have none. Those lack Last10M too.
func (f *Figures) FillUnmeasured() {
	if f.Unmeasured == nil {
		f.listUnmeasured(false, false)
	}
}

// Measured says whether the figure with this name in JSON rests on any data.
func (f *Figures) Measured(figure string) bool {
	if f.News == nil && slices.ContainsFunc(newsNeeds, func(n need) bool { return n.figure == figure }) {
		return false
	}
	return !slices.Contains(f.Unmeasured, figure)
}

// newsNeeds and allNeeds are those of a run with no data.
var (
	newsNeeds = new(newsScorer).needs()
	allNeeds  = slices.Concat(new(Figures).needs(false, false), newsNeeds)
)

// Measurable names the figures that can be unmeasured.
func Measurable() (figures []string) {
	for _, n := range allNeeds {
		figures = append(figures, n.figure)
	}
	return figures
}

// Lack returns the reason why a figure would be unmeasured.
func Lack(figure string) string {
	for _, n := range allNeeds {
		if n.figure == figure {
			return n.lack
		}
	}
	return "it has no data"
}

// Explain names unmeasured figures, with their reasons, in one line.
func Explain(figures []string) string {
	var parts []string
	for i, figure := range figures {
		if i+1 == len(figures) || Lack(figures[i+1]) != Lack(figure) {
			figure += " (" + Lack(figure) + ")"
		}
		parts = append(parts, figure)
	}
	return strings.Join(parts, ", ")
}
