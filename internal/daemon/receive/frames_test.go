package receive

import (
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/ocb"
	"cpsd/tdma"
)

// An outcome is what became of one frame.
type outcome struct{ beacon, measured, delivered, forOthers, onControlRadio bool }

func (o *outcome) Hear(cps.Reception, []byte) error { o.beacon = true; return nil }
func (o *outcome) Received(cps.Reception)           { o.measured = true }

// only is a host with one address.
type only cps.Address

func (o only) Receives(to cps.Address, _ time.Time) bool { return to == cps.Address(o) }

func TestEachFrameGoesWhereItBelongs(t *testing.T) {
	own, other := cps.Address{2, 1}, cps.Address{2, 2}
	data := func(to cps.Address) []byte { return slices.Concat(to[:], other[:], []byte{0x89, 0x47}) }
	for name, c := range map[string]struct {
		frame          []byte
		onControlRadio bool
		want           outcome
	}{
		"a beacon":                      {ether.AppendBeacon(nil, other, nil), false, outcome{beacon: true}},
		"a beacon on the control radio": {ether.AppendBeacon(nil, other, nil), true, outcome{beacon: true}},
		"a broadcast":                   {data(ether.Broadcast), false, outcome{measured: true, delivered: true}},
		"data on the control radio":     {data(ether.Broadcast), true, outcome{onControlRadio: true}},
		"unicast to us":                 {data(own), false, outcome{delivered: true}},
		"unicast to another":            {data(other), false, outcome{forOthers: true}},
	} {
		var r Frames
		var got outcome
		got.delivered = r.Sort(&got, only(own), tdma.Clock{}, ocb.Frame{Ethernet: c.frame}, c.onControlRadio) != nil
		if got.forOthers, got.onControlRadio = r.ForOthers.Load() > 0, r.OnControlRadio.Load() > 0; got != c.want {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}
