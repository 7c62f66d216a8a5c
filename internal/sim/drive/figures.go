package drive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"cpsd/internal/sim/report"
	"cpsd/internal/sim/score"
	"cpsd/unit"
)

// Figures are a drive's results. docs/recording.md describes their JSON.
type Figures struct {
	Version int `json:"version"`
	// Start is that of the first recording. Times in seconds count from it.
	Start  time.Time   `json:"start"`
	Range  unit.Metres `json:"range_m"`
	Target float64     `json:"target"`

	Nodes    []Node    `json:"nodes"`
	MACs     []MAC     `json:"macs"`
	Links    []Link    `json:"links"`
	Silences []Silence `json:"silences"`
	Channel  *Channel  `json:"channel,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
}

// A Node is one recording.
type Node struct {
	Name    string  `json:"name"`
	Card    string  `json:"card"`
	MAC     string  `json:"mac"`
	Build   string  `json:"build"`
	From    float64 `json:"from_s"`
	Seconds float64 `json:"seconds"`
	// ClockAhead is what was taken off its times, to fit them to the others'.
	ClockAhead float64 `json:"clock_ahead_s"`
	Offered    int     `json:"offered"`
	Sent       int     `json:"sent"`
}

// A MAC has the frames of the senders that used it.
type MAC struct {
	Name    string `json:"mac"`
	InRange Bin    `json:"in_range"`
	Bins    []Bin  `json:"by_distance"`
}

// A Bin counts each frame once for each receiver between From and To.
type Bin struct {
	From      unit.Metres `json:"from_m"`
	To        unit.Metres `json:"to_m"`
	Offered   int         `json:"offered"`
	Sent      int         `json:"sent"`
	Delivered int         `json:"delivered"`
	// Delivery is the share of Sent, and OfOffered that of Offered.
	Delivery  *Estimate `json:"delivery,omitempty"`
	OfOffered float64   `json:"of_offered"`
	Signal    *Estimate `json:"signal_dbm,omitempty"`
	Delay     *Estimate `json:"delay_p50_ms,omitempty"`
}

// A Link counts one recorded sender's frames at one receiver, within range.
type Link struct {
	From      string  `json:"from"`
	To        string  `json:"to"`
	MAC       string  `json:"mac"`
	Sent      int     `json:"sent"`
	Delivered int     `json:"delivered"`
	Delivery  float64 `json:"delivery"`
}

// A Silence is a time in which a node was silent, or fell back to plain 802.11p.
type Silence struct {
	Node    string  `json:"node"`
	From    float64 `json:"from_s"`
	Seconds float64 `json:"seconds"`
	State   string  `json:"state"`
	Reason  string  `json:"reason"`
	Detail  string  `json:"detail"`
}

// sending is the state of a node that is neither.
const sending = "sending"

// start returns the drive's, by its own clock.
func (d *Drive) start() unit.Instant {
	first := slices.MinFunc(d.recordings, func(a, b *recording) int { return cmp.Compare(a.start(), b.start()) })
	return first.start()
}

func (r *recording) start() unit.Instant {
	if len(r.periods) == 0 {
		return r.common(r.Began)
	}
	return r.common(r.periods[0].from)
}

// Figures works them out.
func (d *Drive) Figures() Figures {
	first, start := d.recordings[0], d.start()
	f := Figures{
		Version: 1, Start: start.Time(), Range: first.Range, Target: first.Target, MACs: []MAC{}, Silences: []Silence{},
		Links: append([]Link{}, d.links...), Channel: d.signals.fit(first.Power), Warnings: slices.Clone(d.warnings),
	}
	for _, r := range d.recordings {
		n := Node{Name: r.name, Card: r.Card, MAC: r.MAC, Build: r.Build, From: r.start().Sub(start).Seconds(), ClockAhead: r.ahead.Seconds(), Offered: len(r.frames)}
		for _, frame := range r.frames {
			if frame.sent {
				n.Sent++
			}
		}
		for _, p := range r.periods {
			if n.Seconds += p.to.Sub(p.from).Seconds(); p.State != sending {
				f.Silences = append(f.Silences, Silence{r.name, r.common(p.from).Sub(start).Seconds(), p.to.Sub(p.from).Seconds(), p.State, p.Reason, p.detail()})
			}
		}
		if f.Nodes = append(f.Nodes, n); r.Range != first.Range {
			f.Warnings = append(f.Warnings, fmt.Sprintf("%s has a range of %g m, and %s of %g m. Each receiver counts within its own", r.name, r.Range, first.name, first.Range))
		}
	}
	slices.SortStableFunc(f.Silences, func(a, b Silence) int { return cmp.Compare(a.From, b.From) })
	for _, name := range slices.Sorted(maps.Keys(d.series)) {
		if m := d.series[name].figures(name, first.Range); len(m.Bins) > 0 {
			f.MACs = append(f.MACs, m)
		}
	}
	if len(f.MACs) == 0 {
		f.Warnings = append(f.Warnings, `no broadcast was sent near a node that recorded. Give the recordings of all nodes, and if no application sent, drive again with "cpsctl load"`)
	}
	return f
}

func (p period) detail() string {
	for _, problem := range p.Problems {
		if problem.Reason == p.Reason {
			return problem.Detail
		}
	}
	return ""
}

func (s *series) figures(name string, linkRange unit.Metres) MAC {
	m := MAC{Name: name, InRange: s.inRange.figures(0, linkRange)}
	for i := range s.bins {
		if from := unit.Metres(i) * binWidth; s.bins[i].offered > 0 {
			m.Bins = append(m.Bins, s.bins[i].figures(from, from+binWidth))
		}
	}
	return m
}

func (c *cell) figures(from, to unit.Metres) Bin {
	return Bin{
		From: from, To: to, Offered: c.offered, Sent: int(c.delivery.n), Delivered: int(c.delivery.sum),
		Delivery: c.delivery.share(), OfOffered: score.Ratio(c.delivery.sum, float64(c.offered)), Signal: c.signal.level(), Delay: c.medianDelay(),
	}
}

// Table returns a row for each MAC within range, and for each of its bins.
func (f Figures) Table() report.Table {
	t := report.Table{{"mac", "span", "from_m", "to_m", "offered", "sent", "delivered", "of_offered"}}
	for _, name := range []string{"delivery", "signal_dbm", "delay_p50_ms"} {
		t[0] = append(t[0], name, name+"_low", name+"_high")
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	for _, m := range f.MACs {
		span := "in_range"
		for _, b := range append([]Bin{m.InRange}, m.Bins...) {
			row := []string{m.Name, span, number(float64(b.From)), number(float64(b.To)), strconv.Itoa(b.Offered), strconv.Itoa(b.Sent), strconv.Itoa(b.Delivered), number(b.OfOffered)}
			for _, e := range []*Estimate{b.Delivery, b.Signal, b.Delay} {
				if e == nil {
					row = append(row, "", "", "")
				} else {
					row = append(row, number(e.Value), number(e.Low), number(e.High))
				}
			}
			t, span = append(t, row), "bin"
		}
	}
	return t
}

// Summary returns the table for people: each MAC within range.
func (f Figures) Summary() report.Table {
	t := report.Table{{"MAC", "Offered", "Sent", "Delivered", "Of those sent", "Of those offered", "Signal, dBm", "Median delay, ms"}}
	for _, m := range f.MACs {
		b, ofOffered := m.InRange, fmt.Sprintf("%.3f", m.InRange.OfOffered)
		offered := strconv.Itoa(b.Offered)
		if m.Name == byBeacons || b.Offered == 0 {
			offered, ofOffered = report.Missing, report.Missing
		}
		t = append(t, []string{m.Name, offered, strconv.Itoa(b.Sent), strconv.Itoa(b.Delivered), b.Delivery.format(3), ofOffered, b.Signal.format(1), b.Delay.format(2)})
	}
	return t
}

func (e *Estimate) format(digits int) string {
	if e == nil {
		return report.Missing
	}
	return fmt.Sprintf("%.*f (%.[1]*[3]f to %.[1]*[4]f)", digits, e.Value, e.Low, e.High)
}
