// Package format owns the wording of states, times and ratios, so that cpsctl's
// views and the daemon's warnings say a thing in one way.
package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/unit"
)

// Duration returns a time to three figures, or to the second from a minute up.
func Duration(s control.Seconds) string {
	figures := func(v control.Seconds, unit string) string {
		return strconv.FormatFloat(float64(v), 'g', 3, 64) + " " + unit
	}
	switch size := math.Abs(float64(s)); {
	case size == 0:
		return "0 s"
	case size < 999.5e-6:
		return figures(s*1e6, "µs")
	case size < 999.5e-3:
		return figures(s*1e3, "ms")
	case size < 60:
		return figures(s, "s")
	}
	return s.Duration().Round(time.Second).String()
}

// Spread sums up a histogram.
func Spread(h control.Histogram) string {
	if h.Count == 0 {
		return "not measured yet"
	}
	return fmt.Sprintf("mean %s, 99%% within %s", Duration(h.Sum/control.Seconds(h.Count)), Duration(h.Bound(0.99)))
}

// QueueDelay says how long the frames that were sent lately had waited.
func QueueDelay(s *control.Status) string {
	lately := " in the last " + Duration(control.SecondsOf(control.RecentSpan))
	switch {
	case s.RecentQueueDelay == nil || s.QueueDelay.Count == 0:
		return Spread(s.QueueDelay)
	case s.RecentQueueDelay.Count == 0:
		return "no frame was sent" + lately
	}
	return Spread(*s.RecentQueueDelay) + lately
}

// Metres returns a distance to the metre.
func Metres(m unit.Metres) string { return fmt.Sprintf("%.0f m", m) }

// Percent writes a ratio. It rounds down, so that a ratio just under a target does not read as the target.
func Percent(ratio float64) string {
	return strconv.FormatFloat(math.Floor(ratio*1000+1e-6)/10, 'f', -1, 64) + "%"
}

// Count returns a number with its noun, in the plural unless it is one.
func Count[N int | uint64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// State says what the node does with its frames.
func State(s *control.Status) string {
	sending := "sending in its slots"
	if s.Schedule.Sending == cps.SendingOpen {
		sending = "sending at once"
	}
	switch {
	case s.State == control.Fallback:
		return "FALLBACK: sending as plain 802.11p, with no guarantee"
	case s.State != control.Sending:
		return "NOT SENDING"
	case s.MAC == "csma":
		return `sending as plain 802.11p (mac = "csma"), with no guarantee`
	case s.Links.Below+s.Links.Unattainable > 0:
		return sending + ", but " + Count(s.Links.Below+s.Links.Unattainable, "link") + " BELOW TARGET"
	}
	return sending
}

// Channel describes the radio's settings.
func Channel(r *control.Radio) string {
	return fmt.Sprintf("%s on %d MHz, %d MHz wide, %g Mb/s, %g dBm", r.Interface, r.Frequency, r.Width, r.Rate, r.Power)
}

// Verdict says whether a link meets its target, and if not, why.
func Verdict(l *control.Link) string {
	var cause string
	if l.Cause != "" {
		cause = ": " + string(l.Cause)
	}
	switch l.Verdict {
	case cps.Met:
		return "met"
	case cps.Below:
		return "BELOW" + cause
	case cps.Unattainable:
		return "UNATTAINABLE" + cause
	case cps.Unknown:
		return "too few frames to know"
	}
	return string(l.Verdict)
}

// Delivery returns a link's measured delivery ratio, and its confidence interval.
func Delivery(l *control.Link) (ratio, interval string) {
	if l.Delivery == nil {
		return "-", "-"
	}
	return fmt.Sprintf("%.1f%%", math.Floor(*l.Delivery*1000+1e-6)/10),
		fmt.Sprintf("%.0f-%.0f%%", math.Floor(l.Low*100+1e-6), math.Ceil(l.High*100-1e-6))
}

// Links sums up the verdicts.
func Links(n control.LinkCounts) string {
	var parts []string
	add := func(count int, words string) {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, words))
		}
	}
	add(n.Met, "met")
	add(n.Below, "below target")
	add(n.Unattainable, "unattainable")
	add(n.Unknown, "with too few frames to know")
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ", ")
}

// StrangersReason marks the daemon's one problem that sums up all strangers. A
// view that lists the strangers leaves that problem out.
const StrangersReason = "strangers"

// Stranger says how a stranger differs from us, and what to do about it.
func Stranger(s *control.Stranger) (detail, cure string) {
	switch s.Reason {
	case cps.OtherSchedule:
		detail, cure = "has other slots or another channel", `give all nodes the same values for the keys marked "(all)"`
	case cps.OtherVersion:
		detail, cure = "sends beacons of another version", "install the same version of cpsd on all nodes"
	case cps.Unauthenticated:
		detail, cure = "does not share our key", "give all nodes the same key file, or none"
	case cps.OtherClock:
		detail, cure = "has a clock that disagrees with ours", `compare "chronyc tracking" on both`
	case cps.OwnAddress:
		detail, cure = "uses our address", "give one of the two radios another MAC address"
	default:
		detail, cure = "is ignored as "+string(s.Reason), `run "cpsctl doctor" on that node`
	}
	if s.Detail != "" {
		detail += " (" + s.Detail + ")"
	}
	return s.Address + " " + detail, cure
}

// A Mark is the letter that stands for a use of a slot.
type Mark struct {
	Use     cps.SlotUse
	Letter  rune
	Meaning string
}

// Marks returns the marks, those that matter most to this node first.
func Marks() []Mark {
	return []Mark{
		{cps.SlotOurs, '#', "ours"},
		{cps.SlotAnnounced, '+', "announced"},
		{cps.SlotOthers, 'o', "others'"},
		{cps.SlotControl, 'c', "control"},
		{cps.SlotFree, '.', "free"},
	}
}

// Letter returns the mark of a use.
func Letter(use cps.SlotUse) rune {
	for _, m := range Marks() {
		if m.Use == use {
			return m.Letter
		}
	}
	return '?'
}
