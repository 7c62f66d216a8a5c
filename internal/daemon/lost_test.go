package daemon

import (
	"testing"

	"cpsd/ocb"
	"cpsd/tdma"
)

func TestFramesLostInAStalledCardAreNotCountedAsSent(t *testing.T) {
	var d daemon
	var was ocb.State
	for _, step := range []struct{ written, unconfirmed, lost, sent uint64 }{
		{100, 0, 0, 100}, {105, 5, 0, 105}, {110, 0, 10, 110}, // it stalls after 100
		{115, 5, 10, 110}, {120, 0, 20, 110},
		{125, 0, 20, 110}, {140, 0, 20, 120}, // it sends again
	} {
		is := ocb.State{Unconfirmed: step.unconfirmed, Lost: step.lost}
		d.lostFrames.update(step.written, was, is)
		was = is
		if c := d.discountLost(tdma.Counts{Sent: step.written}); c.Sent != step.sent || c.Sent+c.Refused != step.written {
			t.Errorf("at %+v, %d are sent and %d dropped", step, c.Sent, c.Refused)
		}
	}
}
