package metrics

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
)

// A collector turns one snapshot into one scrape.
type collector func() control.Status

// Describe lists no metrics, which lets their set vary. A figure that is unknown,
// such as the age of a fix that never came, is left out of a scrape.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(to chan<- prometheus.Metric) {
	s, out := c(), scrape(to)
	out.state(&s)
	out.frames(&s)
	out.protocol(&s)
}

func (out scrape) state(s *control.Status) {
	out.gauge("build_info", "The daemon's version.", 1, label{"version", s.Version})
	for _, state := range []control.State{control.Sending, control.Fallback, control.Silent} {
		out.gauge("state", "1 for the state that the node is in.", oneIf(s.State == state), label{"state", string(state)})
	}
	problems := map[string]bool{}
	for _, p := range s.Problems {
		problems[p.Reason] = true
	}
	for reason := range problems {
		out.gauge("problem", "1 for each thing that is wrong now.", 1, label{"reason", reason})
	}
	if age := s.Position.FixAge; age != nil {
		out.gauge("fix_age_seconds", "Time since the last fix.", float64(*age))
	}
	if estimate := s.Clock.Error; estimate != nil {
		out.gauge("clock_error_seconds", "The kernel's estimate of the clock's error.", float64(*estimate))
	}
	out.gauge("clock_offset_seconds", "How far the clock is ahead of the neighbours that disagree with it.", float64(s.Clock.Offset))
	out.gauge("clock_dissenters", "Neighbours whose clocks disagree with ours.", float64(s.Clock.Dissenters))
	out.counter("clock_steps_total", "Jumps of the clock.", s.Clock.Steps)
}

func (out scrape) frames(s *control.Status) {
	const outcomes = "Data frames that have left the queue, by outcome and reason."
	f := &s.Frames
	out.counter("frames_offered_total", "Data frames that applications offered.", f.Offered)
	out.counter("frames_total", outcomes, f.Sent, label{"outcome", "sent"}, label{"reason", "none"})
	for reason, n := range f.Dropped {
		out.counter("frames_total", outcomes, n, label{"outcome", "dropped"}, label{"reason", reason})
	}
	out.gauge("frames_queued", "Data frames that wait for a slot.", float64(f.Queued))
	out.counter("frames_escaped_total", "Frames and beacons whose write returned too late for their slot.", f.Escaped)
	out.counter("frames_urgent_total", "Offered frames that were taken as urgent.", f.Urgent)
	out.counter("frames_urgent_over_limit_total", "Urgent frames that the rate limit made ordinary.", f.UrgentOverLimit)
	out.counter("frames_repeats_total", "Further copies of urgent frames written to the card.", f.Repeats)
	out.counter("frames_received_total", "Data frames passed up to applications.", f.Received)
	for reason, n := range f.Discarded {
		out.counter("frames_discarded_total", "Frames heard and not passed up, by reason.", n, label{"reason", reason})
	}
	out.counter("slots_skipped_total", "Slots given up for a late wake.", f.SlotsSkipped)
	out.histogram("lateness_seconds", "How late the slot loop was for a write to the card.", s.Lateness)
	out.histogram("queue_delay_seconds", "Time that sent frames spent in the queue.", s.QueueDelay)
}

func (out scrape) protocol(s *control.Status) {
	for verdict, n := range map[cps.Verdict]int{
		cps.Met: s.Links.Met, cps.Unknown: s.Links.Unknown, cps.Below: s.Links.Below, cps.Unattainable: s.Links.Unattainable,
	} {
		out.gauge("links", "Links into this node, by verdict.", float64(n), label{"verdict", string(verdict)})
	}
	out.gauge("links_below_target", "Links into this node that are known to miss their target.", float64(s.Links.Below+s.Links.Unattainable))
	out.gauge("neighbors", "Vehicles in the table.", float64(s.Schedule.Known))
	out.gauge("conflicts", "Vehicles that may not share a slot with this one.", float64(s.Schedule.Conflicts))
	out.gauge("strangers", "Nodes heard that cannot be scheduled with.", float64(len(s.Strangers)))
	for _, way := range []cps.Sending{cps.SendingOpen, cps.SendingCrowded, cps.SendingFollowing, cps.SendingAlways} {
		out.gauge("sending", "1 for the way in which data goes: at once if open, and otherwise in slots.", oneIf(s.Schedule.Sending == way), label{"way", string(way)})
	}
	out.gauge("load_ratio", "The share of the air that is offered around the node.", s.Schedule.Load)
	if part := s.Schedule.Part; part > 0 {
		out.gauge("part_seconds", "The air that each claim holds: a slot, or a part of one.", float64(part))
	}
	out.gauge("slots_held_hertz", "Slots a second that the node holds.", s.Schedule.SlotsHeld)
	out.gauge("slots_wanted_hertz", "Slots a second that its traffic needs.", s.Schedule.SlotsWanted)
	out.gauge("exclusion_radius_meters", "The learnt radius for a link as long as the range.", float64(s.Schedule.Radius))
	out.counter("beacons_sent_total", "Beacons written to the card.", s.Beacons.Sent)
	out.counter("beacons_missed_total", "Beacons that were due and not sent.", s.Beacons.Missed)
	out.counter("beacons_heard_total", "Beacons taken from neighbours.", s.Beacons.Heard)
	for reason, n := range s.Beacons.Rejected {
		out.counter("rejected_total", "Beacons, records and fixes dropped, by reason.", n, label{"reason", string(reason)})
	}
}

type scrape chan<- prometheus.Metric

type label struct{ name, value string }

func describe(name, help string, labels []label) *prometheus.Desc {
	fixed := prometheus.Labels{}
	for _, l := range labels {
		fixed[l.name] = strings.ToValidUTF8(l.value, "?")
	}
	return prometheus.NewDesc("cpsd_"+name, help, nil, fixed)
}

func (out scrape) gauge(name, help string, value float64, labels ...label) {
	out <- prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.GaugeValue, value)
}

func (out scrape) counter(name, help string, value uint64, labels ...label) {
	out <- prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.CounterValue, float64(value))
}

func (out scrape) histogram(name, help string, h control.Histogram) {
	buckets := map[float64]uint64{}
	for _, b := range h.Buckets {
		buckets[float64(b.UpTo)] = b.Count
	}
	out <- prometheus.MustNewConstHistogram(describe(name, help, nil), h.Count, float64(h.Sum), buckets)
}

func oneIf(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
