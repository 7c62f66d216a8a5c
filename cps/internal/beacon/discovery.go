package beacon

import "cpsd/unit"

// discovery is the time in which a node that has just started listens for its
// neighbours. It sends beacons, but no data.
type discovery struct {
	// began is zero until it has.
	began unit.Instant
	// news is the recent share of records that were of unknown vehicles.
	news float64
	// ready says that the node has heard enough. Discovery is over with its next beacon.
	ready, over bool
}

// Began returns when discovery began.
func (s *Schedule) Began() unit.Instant { return s.discovery.began }

// NoteRecord counts a record that was heard, and whether its vehicle was unknown.
func (s *Schedule) NoteRecord(unknown bool) {
	if s.discovery.news *= 1 - newsWeight; unknown {
		s.discovery.news += newsWeight
	}
}

// discover sets the turns of the first beacon and of the one that ends
// discovery. That one waits longer the more vehicles are starting, so that a
// crowd which starts together does not swamp the control slots.
func (s *Schedule) discover(slot unit.Slot) {
	d, now := &s.discovery, slot.Start(s.cal.Slot)
	least := max(minDiscovery, 5*s.cal.ControlPeriod())
	if d.began == 0 {
		d.began = now
		s.chooseTurn(slot, least, 2*least)
	}
	if age := now.Sub(d.began); !d.ready && age >= least && (d.news < fewNews || age >= maxDiscovery) {
		d.ready = true
		starting := 0
		for _, v := range s.table.All {
			if v.Want == 0 {
				starting++
			}
		}
		s.chooseTurn(slot, 0, s.cal.TimeFor(starting+len(s.table.All)/20))
	}
}
