package cps_test

import (
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/wire"
)

const (
	cycleSlots = 800
	// madeUp is the number of the first address that belongs to no car.
	madeUp = 1000
)

// A forgery is a beacon that no node composed.
type forgery struct {
	from   cps.Address
	header wire.Header
	record wire.Record
	// extension ends the record, relayed follows it, and sections follow the records.
	extension, relayed, sections []byte
}

// forge returns a sound beacon, sent now, of an idle vehicle at a place.
func (f *fleet) forge(number int, place motion.Vec) *forgery {
	g := &forgery{
		from:   address(number),
		header: wire.Header{At: epoch.Add(f.now), Slot: slotTime, Frequency: 5900, Width: 10, Nonce: uint32(number)},
		record: wire.Record{Next: 160, Want: 1, Requirement: wire.Requirement{Target: 0.9, Range: 150}},
	}
	g.header.Lat, g.header.Lon = f.plane.Position(place)
	g.record.Region.Reset(300)
	return g
}

// claim gives the record the first so many slots that are for data.
func (g *forgery) claim(slots int, taken bool) {
	for slot := uint16(0); len(g.record.Claims) < slots; slot++ {
		if slot%20 != 0 {
			g.record.Claims = append(g.record.Claims, wire.Claim{Slot: slot, Taken: taken})
		}
	}
	g.record.Want = slots
}

// widen gives the record the largest region that the format can say.
func (g *forgery) widen() {
	g.record.Requirement.Range = cps.MaxRange
	g.record.Region.Reset(50e3)
	g.record.Region.Add(region.Disc{Centre: motion.Vec{X: 50e3, Y: 50e3}, Radius: 50e3})
}

func (g *forgery) envelope() *wire.Envelope {
	return &wire.Envelope{Address: g.from, Body: append(g.record.Append(nil), g.extension...)}
}

func (g *forgery) bytes() []byte {
	records := append(g.envelope().Append(nil), g.relayed...)
	return append(wire.AppendSection(g.header.Append(nil), wire.KindRecords, records), g.sections...)
}

// tell gives a car a beacon that is handed over now.
func (f *fleet) tell(c *car, from cps.Address, beacon []byte) error {
	return c.Hear(cps.Reception{At: c.clock(f.now + f.onAir(len(beacon))), From: from}, beacon)
}

// broadcast gives a forgery to every car.
func (f *fleet) broadcast(g *forgery) {
	beacon := g.bytes()
	for _, c := range f.cars {
		_ = f.tell(c, g.from, beacon) // the node counts what it rejects
	}
}

// crowd runs for a time among idle vehicles, which stand by the road and each
// send a beacon every 5 s.
func (f *fleet) crowd(vehicles int, d time.Duration) {
	f.t.Helper()
	const interval = 5 * time.Second
	for i, end := 0, f.now+d; f.now < end; i = (i + 1) % vehicles {
		g := f.forge(madeUp+i, motion.Vec{X: float64(i - vehicles/2), Y: 100})
		g.record.Next = 2 * int(interval/slotTime)
		f.broadcast(g)
		f.run(interval / time.Duration(vehicles))
	}
}

// nextBeacon returns a car's next beacon, which has just been heard.
func (f *fleet) nextBeacon(c *car) (beacon []byte) {
	f.t.Helper()
	f.onBeacon = func(from *car, payload []byte) {
		if from == c {
			beacon = slices.Clone(payload)
		}
	}
	for i := 0; beacon == nil; i++ {
		if f.step(); i > 4*cycleSlots {
			f.t.Fatalf("%v sends no beacon", c.cfg.Address)
		}
	}
	f.onBeacon = nil
	return beacon
}

// recordsIn returns the records of a beacon.
func (f *fleet) recordsIn(beacon []byte) map[cps.Address]wire.Envelope {
	f.t.Helper()
	if h, _ := wire.ParseHeader(beacon); h.Sealed {
		beacon = beacon[:len(beacon)-seal.Overhead]
	}
	sections, err := wire.ParseSections(beacon[wire.HeaderBytes:])
	records := map[cps.Address]wire.Envelope{}
	for rest := sections.Records; err == nil && len(rest) > 0; {
		var e wire.Envelope
		rest, err = e.Parse(rest)
		records[e.Address] = e
	}
	if err != nil {
		f.t.Fatalf("%v: %x", err, beacon)
	}
	return records
}
