package daemon

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/address"
)

// The caller of all in this file holds the lock.

// takeCard starts the node afresh for a card that it has not had before.
func (d *daemon) takeCard(card cps.Address) error {
	d.card, d.addresses.IsNeighbor = card, d.isNeighbor
	d.addresses.Start(cmp.Or(d.tap.Address(), card))
	return d.restartCore(d.addresses.Own())
}

func (d *daemon) isNeighbor(a cps.Address) bool {
	return slices.ContainsFunc(d.core.Neighbors(), func(n cps.Neighbor) bool { return n.Address == a })
}

// followDevice follows a change of the TAP device's address.
func (d *daemon) followDevice(now time.Time) {
	d.addresses.SetDevice(d.tap.Address(), now)
	d.changeAddress(d.addresses.Due(now, func() bool { return d.gate.Counts().Queued == 0 }), now)
}

// followFrame follows a change of the address under which the host sends.
func (d *daemon) followFrame(frame []byte, now time.Time) {
	if d.addresses.IsOther(frame) { // it may be the first after a change of the device's
		d.addresses.SetDevice(d.tap.Address(), now)
	}
	d.changeAddress(d.addresses.Sent(frame, now), now)
}

// changeAddress gives the core the new address, and keeps the old one off the air.
// The slots that were granted stay, so that data does not pause.
func (d *daemon) changeAddress(change address.Change, now time.Time) {
	if change == address.None {
		return
	}
	if change == address.Replaced {
		d.gate.Flush()
	}
	d.gate.RevokeBeacons()
	d.recordWritten() // under the old address
	d.core.SetAddress(d.addresses.Own())
	if slices.ContainsFunc(d.radios, func(r *radio) bool { return r.State().Wrapped != "" }) {
		d.standing.Note(now, "address_traceable", "the address has changed, but 802.11 sequence numbers run on from the old one, as frames cannot be injected",
			"use a card and kernel that can inject frames: see `cpsctl doctor`")
	}
}

// noteOtherAddress warns of frames that were not sent under the node's address.
func (d *daemon) noteOtherAddress(now time.Time) {
	if other, ok := d.addresses.Other(); ok {
		d.standing.Note(now, "several_addresses",
			fmt.Sprintf("this host sends as %v too, beside the node's address %v: links do not measure those frames, and they can tie one pseudonym to the next", other, d.core.Address),
			"unless it is a bridge, set each pseudonym on "+d.cfg.TAP.Name+", or stop IP on that device")
	}
}
