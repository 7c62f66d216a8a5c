package testbed

import (
	"errors"
	"sync"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/internal/testbed/medium"
	"cpsd/ocb"
)

var kernelWarmed sync.Once

// warmKernel sends one broadcast from a spare radio. hwsim marks none of its
// rates as fit for 10 MHz, and mac80211 warns of that once after each boot, with
// a stack trace that holds up the write for longer than a slot. Otherwise the
// first daemon to send would be blamed for a late frame.
func (b *Bed) warmKernel() {
	b.t.Helper()
	spare := medium.Address{0x02, b.id[0], b.id[1], b.id[2], 0, 0}
	b.must(b.Medium.Plug(spare, func(time.Time) world.Point { return world.Point{} }), "the spare radio")
	b.must(b.home.do(func() error {
		return errors.Join(broadcastOnce(spare), b.Medium.Unplug(spare))
	}), "sending from the spare radio")
}

func broadcastOnce(from medium.Address) error {
	radio, err := ocb.Open(ocb.Config{Interface: Radio, Frequency: 5900, Width: 10, Rate: 6, Path: ocb.PathOCB})
	if err != nil {
		return err
	}
	if problem := radio.Tend(); problem != nil {
		return errors.Join(problem, radio.Close())
	}
	const experimentalEtherType = "\x88\xb6"
	frame := "\xff\xff\xff\xff\xff\xff" + string(from[:]) + experimentalEtherType
	return errors.Join(radio.Send([]byte(frame)), radio.Close())
}
