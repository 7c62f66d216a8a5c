package daemon

import (
	"cpsd/ocb"
	"cpsd/tdma"
)

// lostWrites counts one kind of the gate's writes, data or beacons, that a stalled
// card took and never sent.
type lostWrites struct {
	// settled is how many writes are known to have left or to be lost.
	settled, lost uint64
	// shown is how many had been reported as sent when the last were found lost.
	shown uint64
}

// update takes the count of writes that the radio's last Tend knew of, and the
// radio's state before and after it.
func (l *lostWrites) update(written uint64, was, is ocb.State) {
	if is.Lost != was.Lost {
		l.shown = l.sent(written)
		l.lost += written - l.settled
	}
	if is.Unconfirmed == 0 {
		l.settled = written
	}
}

// sent returns how many of the writes to report as sent. A counter must not fall,
// so it stands still until it has made up for those that it counted wrongly.
func (l *lostWrites) sent(written uint64) uint64 { return max(l.shown, written-l.lost) }

// discountLost moves the lost writes from the gate's counts of sent to those of dropped.
func (d *daemon) discountLost(c tdma.Counts) tdma.Counts {
	frames, beacons := d.lostFrames.sent(c.Sent), d.lostBeacons.sent(c.BeaconsSent)
	c.Sent, c.Refused = frames, c.Refused+c.Sent-frames
	c.BeaconsSent, c.BeaconsMissed = beacons, c.BeaconsMissed+c.BeaconsSent-beacons
	return c
}
