package drive

import (
	"sort"
	"time"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// countLinksTo counts what became of every recorded frame at one receiver.
func (d *Drive) countLinksTo(r *recording) {
	arrived := map[*recording]map[int32]arrival{}
	for _, a := range r.heard {
		// Of frames with the same content, it is the one that was sent nearest in time.
		copies, at := d.copies[a.content], r.common(a.at)
		i := sort.Search(len(copies)-1, func(i int) bool { return at.Sub(copies[i].at()) <= copies[i+1].at().Sub(at) })
		if arrived[copies[i].by] == nil {
			arrived[copies[i].by] = map[int32]arrival{}
		}
		arrived[copies[i].by][copies[i].index] = a
	}
	r.heard = nil
	for _, sender := range d.recordings {
		if sender.Card != r.Card {
			d.countLink(sender, r, arrived[sender])
		}
	}
	for _, address := range r.addresses() {
		r.neighbours[address].counter.close()
	}
}

func (d *Drive) countLink(from, to *recording, arrived map[int32]arrival) {
	// The clocks differ by an unknown amount. So in each window, the frame that took least
	// beyond its time on the air is taken to have found the air free.
	mode := ofdm.Mode{Width: from.Width, Rate: from.Rate}
	known := mode.Check() == nil
	onAir := func(f *frame) time.Duration {
		if !known {
			return 0
		}
		return from.real(mode.AIFS() + mode.Airtime(f.sum.Bytes()))
	}
	least := map[unit.Instant]time.Duration{}
	for index, a := range arrived {
		f := &from.frames[index]
		if was, ok := least[from.windowOf(f.at)]; !ok || a.at.Sub(f.at)-onAir(f) < was {
			least[from.windowOf(f.at)] = a.at.Sub(f.at) - onAir(f)
		}
	}

	c := d.newCounter(from.MAC, to)
	for i := range from.frames {
		f := &from.frames[i]
		at := from.common(f.at).Add(to.ahead)
		here, ok := to.track.at(at)
		if !ok {
			continue
		}
		if there, ok := from.track.at(f.at); ok {
			o := outcome{at: at, distance: distance(here, there), sent: f.sent}
			if a, ok := arrived[int32(i)]; ok {
				o.delivered, o.signal, o.delay = true, a.signal, (f.waited+a.at.Sub(f.at)-least[from.windowOf(f.at)])/from.real(1)
			}
			c.add(o)
		}
	}
	if c.close(); c.inRange.sent > 0 {
		d.links = append(d.links, Link{from.name, to.name, from.MAC, c.inRange.sent, c.inRange.delivered, c.inRange.delivery()})
	}
}
