package ctl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

func statusPage(s *control.Status) *page {
	p := &page{}
	p.item("State", "%s", format.State(s))
	for i, problem := range s.Problems {
		label := "Note"
		if i == 0 && s.State != control.Sending {
			label = "Because"
		}
		if problem.Reason != format.StrangersReason {
			p.problem(label, problem.Detail, problem.Cure)
		}
	}
	for i := range min(len(s.Strangers), maxStrangers) {
		detail, cure := format.Stranger(&s.Strangers[i])
		p.problem("Stranger", detail, cure)
	}
	if more := len(s.Strangers) - maxStrangers; more > 0 {
		p.item("", "and %d more, which --json lists", more)
	}
	p.line("")
	p.settings(s)
	p.line("")
	p.counts(s)
	return p
}

func (p *page) problem(label, detail, cure string) {
	p.item(label, "%s", detail)
	if cure != "" {
		p.item("  To do", "%s", cure)
	}
}

func (p *page) settings(s *control.Status) {
	radio, schedule := &s.Radio, &s.Schedule
	p.item("Radio", "%s", format.Channel(radio))
	if radio.OnAir {
		p.item("", "%s, driver %s, send path %s", radio.Address, radio.Driver, radio.SendPath)
	} else {
		p.item("", "not on the air")
	}
	if radio.ControlInterface != "" {
		p.item("", "beacons on %s, %d MHz", radio.ControlInterface, radio.ControlFrequency)
	}
	p.item("Device", "%s, MTU %d", s.TAP.Name, s.TAP.MTU)
	p.item("Position", "%s", position(&s.Position))
	if slotTime := format.SlotTime(&s.Clock); slotTime != "" {
		p.item("Slot time", "%s", slotTime)
		p.item("Clock", "not used: %s", s.Clock.Doubt)
	} else {
		p.item("Clock", "%s", clock(&s.Clock))
	}
	if schedule.Stretch > 1 {
		p.item("Test bed", "time runs %d times slower", schedule.Stretch)
	}
	if s.MAC == "csma" {
		p.item("Links", "not measured, since plain 802.11p has no beacons")
		return
	}
	p.item("Requirement", "%s of frames within %.0f m", format.Percent(schedule.Target), schedule.Range)
	if access := format.Access(schedule); access != "" {
		p.item("Access", "%s", access)
	}
	if schedule.Sending != cps.SendingOpen {
		p.item("Slots", "%s, by %s", format.Slots(schedule), schedule.Election)
	}
	if schedule.Reach > 0 {
		walls := map[cps.Walls]string{cps.WallsLearnt: ", up to the walls that it has learnt", cps.WallsMap: ", up to the walls of its map"}
		p.item("Region", "radius %.0f m, reaching %.0f m%s", schedule.Radius, schedule.Reach, walls[schedule.Walls])
	}
	p.item("Neighbours", "%d known, %d in conflict with us", schedule.Known, schedule.Conflicts)
	p.item("Links", "%s", format.Links(s.Links))
}

func position(at *control.Position) string {
	switch source := strings.TrimSpace(at.Source + " " + at.Device); {
	case at.Lat == nil || at.Lon == nil:
		return "none (" + source + ")"
	case at.FixAge == nil || at.Source == "fixed":
		return fmt.Sprintf("%.6f, %.6f (%s)", *at.Lat, *at.Lon, source)
	default:
		return fmt.Sprintf("%.6f, %.6f (%s, %s old)", *at.Lat, *at.Lon, source, format.Duration(*at.FixAge))
	}
}

func clock(c *control.Clock) string {
	words := "error unknown"
	if c.Trusted {
		words = "trusted, not checked"
	} else if c.Error != nil {
		words = "error about " + format.Duration(*c.Error)
	}
	if c.Dissenters > 0 {
		way, by := "ahead of", c.Offset
		if by < 0 {
			way, by = "behind", -by
		}
		words += fmt.Sprintf("; %s %s %s", format.Duration(by), way, format.Count(c.Dissenters, "neighbour"))
	}
	if c.Steps > 0 {
		words += "; stepped " + format.Count(c.Steps, "time")
	}
	return words
}

func (p *page) counts(s *control.Status) {
	f, b := &s.Frames, &s.Beacons
	p.item("Frames out", "%d offered: %d sent, %d queued, %s", f.Offered, f.Sent, f.Queued, byReason(f.Dropped, "dropped"))
	if f.Urgent > 0 {
		p.item("", "%d urgent, with %s; %d more over the rate limit", f.Urgent, format.Count(f.Repeats, "repeat"), f.UrgentOverLimit)
	}
	p.item("Frames in", "%d received, %s", f.Received, byReason(f.Discarded, "discarded"))
	authentication := "not authenticated"
	if b.Keys > 0 {
		authentication = "authenticated, " + format.Count(b.Keys, "key")
	}
	p.item("Beacons", "%d sent, %d missed; %s", b.Sent, b.Missed, authentication)
	p.item("", "%d heard, %s", b.Heard, byReason(b.Rejected, "rejected"))
	p.item("Lateness", "%s; %s skipped, %s escaped", format.Spread(s.Lateness), format.Count(f.SlotsSkipped, "slot"), format.Count(f.Escaped, "frame"))
	p.item("Queue delay", "%s", format.QueueDelay(s))
	if s.RecentQueueDelay != nil && s.QueueDelay.Count > 0 {
		p.item("", "%s since the start", format.Spread(s.QueueDelay))
	}
	p.item("Daemon", "cpsd %s, up %s", s.Version, format.Duration(s.Uptime))
}

func byReason[R ~string](counts map[R]uint64, outcome string) string {
	var total uint64
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		if n := counts[reason]; n > 0 {
			total += n
			parts = append(parts, fmt.Sprintf("%d %s", n, string(reason)))
		}
	}
	if total == 0 {
		return "0 " + outcome
	}
	return fmt.Sprintf("%d %s (%s)", total, outcome, strings.Join(parts, ", "))
}
