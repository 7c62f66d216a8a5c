package daemon

import (
	"math/rand/v2"

	"cpsd/cps"
	"cpsd/unit"
)

// A core is the protocol's node, and the counts of the nodes before it.
type core struct {
	node    *cps.Node
	address cps.Address
	// stood is when the node was last given the fixed position.
	stood unit.Instant

	heardBefore    uint64
	rejectedBefore map[cps.Rejection]uint64
}

// renew replaces the node with one that knows nothing, and that neighbours take for a restart.
func (d *daemon) renew(address cps.Address) error {
	cfg := d.cfg.Core()
	cfg.Address, cfg.Seed = address, rand.Uint64()
	// The driver is known by the time that the address is.
	cfg.NoAirtime = len(d.radios) > 0 && d.dataRadio().State().Driver == "mac80211_hwsim" && !d.cfg.Testbed.Airtime
	node, err := cps.NewNode(cfg)
	if err != nil {
		return err
	}
	if err := node.SetKeys(d.keys); err != nil {
		return err
	}
	if d.node != nil {
		last := d.coreStatus()
		d.heardBefore, d.rejectedBefore = last.BeaconsHeard, last.Rejected
		d.gate.Revoke()
	}
	d.node, d.address, d.stood = node, address, 0
	return nil
}

// coreStatus returns the node's status, with counts since the daemon's start.
func (d *daemon) coreStatus() cps.Status {
	s := d.node.Status()
	if s.Silence == cps.NoPosition && d.gps == nil {
		s.Silence = cps.Discovering // it gets the fixed one with its next slot
	}
	s.BeaconsHeard += d.heardBefore
	if s.Rejected == nil {
		s.Rejected = map[cps.Rejection]uint64{}
	}
	for reason, n := range d.rejectedBefore {
		s.Rejected[reason] += n
	}
	return s
}
