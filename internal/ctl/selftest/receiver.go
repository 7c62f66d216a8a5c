package selftest

import (
	"net"
	"slices"
	"sync"
	"time"

	"cpsd/unit"
)

type sample struct {
	// end is when the frame arrived, from the start of its slot.
	end    time.Duration
	rate   unit.Mbps
	signal unit.DBm
	// seen is when the host saw it, and stamp is ocb.Frame.Stamp.
	seen  unit.Instant
	stamp time.Duration
}

// A receiver gathers the probes of one other card.
type receiver struct {
	mu sync.Mutex
	// peerAddress is that card's. Unless it is set beforehand, it is the first heard.
	peerAddress [6]byte
	last        probe
	lastSample  sample
	lastAt      time.Time
	backoff     Backoff
	samples     [finishing][]sample
}

func (rx *receiver) add(p probe, s sample) {
	rx.mu.Lock()
	defer rx.mu.Unlock()
	if rx.lastAt.IsZero() && p.Phase == finishing { // the end of an earlier test
		return
	}
	if p.Voice {
		p.From = p.Card
	}
	if rx.peerAddress == [6]byte{} {
		rx.peerAddress = p.From
	}
	if p.From != rx.peerAddress {
		return
	}
	if p.Phase == pairing {
		rx.addPaired(p, s)
	}
	rx.last, rx.lastSample, rx.lastAt = p, s, time.Now()
	if p.Phase < finishing && len(rx.samples[p.Phase]) < maxSamples {
		rx.samples[p.Phase] = append(rx.samples[p.Phase], s)
	}
}

func (rx *receiver) peer() (address [6]byte, heard bool) {
	rx.mu.Lock()
	defer rx.mu.Unlock()
	return rx.peerAddress, !rx.lastAt.IsZero()
}

// expectsMore says whether the other card is still sending its test frames.
func (rx *receiver) expectsMore(timeout time.Duration) bool {
	rx.mu.Lock()
	defer rx.mu.Unlock()
	if rx.last.Phase == pairing {
		return time.Since(rx.lastAt) < timeout && len(rx.backoff.bestEffortGaps)+len(rx.backoff.voiceGaps) < 2*pairsEach
	}
	testing := rx.last.Phase == broadcasting || rx.last.Phase == unicasting
	return testing && time.Since(rx.lastAt) < timeout && len(rx.samples[rx.last.Phase]) < maxSamples
}

func (rx *receiver) report(r *Result) {
	rx.mu.Lock()
	defer rx.mu.Unlock()
	r.Peer, r.unheard = net.HardwareAddr(rx.peerAddress[:]).String(), rx.last.Phase == searching
	r.Broadcast = deliveryOf(rx.samples[broadcasting], rx.last.Broadcasts)
	r.Unicast = deliveryOf(rx.samples[unicasting], rx.last.Unicasts)
	r.Backoff = Backoff{inUse: rx.last.ShortBackoff, bestEffortGaps: slices.Clone(rx.backoff.bestEffortGaps), voiceGaps: slices.Clone(rx.backoff.voiceGaps)}
	r.samples = slices.Concat(rx.samples[broadcasting], rx.samples[unicasting])
}

func deliveryOf(samples []sample, sent uint32) Delivery {
	// A probe's count leaves out that probe, so sent is one short unless a finishing probe came.
	d := Delivery{Sent: max(int(sent), len(samples)), Received: len(samples), Rates: []unit.Mbps{}}
	for _, s := range samples {
		if s.rate != 0 && !slices.Contains(d.Rates, s.rate) {
			d.Rates = append(d.Rates, s.rate)
		}
	}
	slices.Sort(d.Rates)
	return d
}
