package main

import (
	"net/netip"
	"slices"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/internal/testbed/loadgen"
	"cpsd/unit"
)

// A carLog is what one vehicle's application sent and received, and where it was.
type carLog struct {
	address  netip.Addr
	position func(time.Time) world.Point
	log      loadgen.Log
}

// A result scores one drive. Its times are the protocol's, not stretched.
type result struct {
	// PDR is the share of the frames offered on all links that arrived.
	PDR float64 `json:"pdr"`
	// LinksOK is the share of the links that meet the target.
	LinksOK  float64 `json:"links_ok"`
	Links    int     `json:"links"`
	LinksMet int     `json:"links_met"`
	// Delivered is the frames that arrive each second, on the mean link.
	Delivered float64 `json:"delivered_hz"`
	// WorstGap is the longest that any link went without a frame.
	WorstGap float64 `json:"worst_gap_ms"`
	// Delay is the median time from one application to the other.
	Delay float64 `json:"delay_p50_ms"`
	// InSlots counts the cars that sent in slots at the end.
	InSlots int `json:"in_slots"`
	Stretch int `json:"stretch"`
}

// A window selects frames by when their application made them.
type window struct {
	from, to unit.Instant
	stretch  int
	// minFrames is how many frames a pair must have had in range to be a link.
	minFrames int
}

// A link counts one sender's frames at one receiver, while it was in range.
type link struct {
	offered, received int
	gap               time.Duration
	delays            []time.Duration
}

func (w window) score(logs []carLog) result {
	r := result{Stretch: w.stretch}
	var total link
	for _, from := range logs {
		for _, to := range logs {
			l := w.link(from, to)
			if from.address == to.address || l.offered < w.minFrames {
				continue
			}
			r.Links++
			if float64(l.received) >= target*float64(l.offered) {
				r.LinksMet++
			}
			total = link{total.offered + l.offered, total.received + l.received, max(total.gap, l.gap), append(total.delays, l.delays...)}
		}
	}
	if r.Links > 0 {
		r.PDR = float64(total.received) / float64(total.offered)
		r.LinksOK = float64(r.LinksMet) / float64(r.Links)
		r.Delivered = float64(total.received*w.stretch) / float64(r.Links) / w.to.Sub(w.from).Seconds()
		r.WorstGap = 1000 * total.gap.Seconds() / float64(w.stretch)
	}
	if slices.Sort(total.delays); total.received > 0 {
		r.Delay = 1000 * total.delays[total.received/2].Seconds() / float64(w.stretch)
	}
	return r
}

func (w window) link(from, to carLog) link {
	arrived := map[int]unit.Instant{}
	for _, h := range to.log.Received {
		if h.From == from.address {
			arrived[h.Number] = h.At
		}
	}
	var l link
	var last unit.Instant // the latest arrival, or when the pair came into range
	for number, made := range from.log.Sent {
		if made < w.from || made >= w.to || from.position(made.Time()).Distance(to.position(made.Time())) > linkRange {
			last = 0
			continue
		}
		if last == 0 {
			last = made
		}
		l.offered++
		l.gap = max(l.gap, made.Sub(last))
		if at, ok := arrived[number]; ok {
			l.received++
			l.delays = append(l.delays, at.Sub(made))
			l.gap, last = max(l.gap, at.Sub(last)), at
		}
	}
	return l
}
