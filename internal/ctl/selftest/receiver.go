package selftest

import (
	"net"
	"slices"
	"sync"
	"time"

	"cpsd/unit"
)

// maxSamples bounds the memory that a sender can make us use. At the shortest
// slot it is four minutes of probes.
const maxSamples = 60_000

type sample struct {
	// end is when the frame arrived, from the start of its slot.
	end    time.Duration
	rate   unit.Mbps
	signal unit.DBm
}

// An ear gathers the probes of one other card.
type ear struct {
	mu sync.Mutex
	// only is that card: the first heard, unless it is set beforehand.
	only    [6]byte
	last    probe
	lastAt  time.Time
	samples [parting][]sample
}

func (e *ear) hear(p probe, s sample) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.lastAt.IsZero() && p.Phase == parting { // the end of an earlier test
		return
	}
	if e.only == [6]byte{} {
		e.only = p.From
	}
	if p.From != e.only {
		return
	}
	e.last, e.lastAt = p, time.Now()
	if p.Phase < parting && len(e.samples[p.Phase]) < maxSamples {
		e.samples[p.Phase] = append(e.samples[p.Phase], s)
	}
}

func (e *ear) peer() (address [6]byte, heard bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.only, !e.lastAt.IsZero()
}

// expectsMore says whether the other card is still in the midst of its test.
func (e *ear) expectsMore(silence time.Duration) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	testing := e.last.Phase == broadcasting || e.last.Phase == unicasting
	return testing && time.Since(e.lastAt) < silence && len(e.samples[e.last.Phase]) < maxSamples
}

func (e *ear) report(r *Result) {
	e.mu.Lock()
	defer e.mu.Unlock()
	r.Peer, r.deaf = net.HardwareAddr(e.only[:]).String(), e.last.Phase == greeting
	r.Broadcast = deliveryOf(e.samples[broadcasting], e.last.Broadcasts)
	r.Unicast = deliveryOf(e.samples[unicasting], e.last.Unicasts)
	r.samples = slices.Concat(e.samples[broadcasting], e.samples[unicasting])
}

func deliveryOf(samples []sample, sent uint32) Delivery {
	// A count lags by a frame, unless a parting probe was heard.
	d := Delivery{Sent: max(int(sent), len(samples)), Received: len(samples), Rates: []unit.Mbps{}}
	for _, s := range samples {
		if s.rate != 0 && !slices.Contains(d.Rates, s.rate) {
			d.Rates = append(d.Rates, s.rate)
		}
	}
	slices.Sort(d.Rates)
	return d
}
