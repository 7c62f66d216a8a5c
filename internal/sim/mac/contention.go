package mac

import (
	"time"

	"cpsd/internal/sim/load"
)

// Plain is 802.11p: each frame goes to the card at once, an urgent one in the voice class.
func Plain(h *Host) (Station, error) { return plain{h}, nil }

type plain struct{ *Host }

// Offer gives the frame to the card. It replaces one of its stream that still waits there.
func (p plain) Offer(o load.Offer) {
	if unsent := p.Data.Waiting(p.Vehicle, o.Stream); unsent != nil && !o.Urgent {
		unsent.Made, unsent.Bytes = o.Made, o.Bytes
		return
	}
	f := p.frameOf(o)
	f.Voice = o.Urgent
	p.Data.Send(f)
}

// DCC is 802.11p behind ETSI's adaptive congestion control: a gate whose duty
// cycle follows the load that the card senses. Urgent frames pass the gate.
func DCC(h *Host) (Station, error) {
	d := &dcc{plain: plain{h}, duty: dccMaxDuty}
	h.World.Every(h.World.Now()+dccPeriod, dccPeriod, d.adapt)
	return d, nil
}

type dcc struct {
	plain
	duty, load float64
	busy       time.Duration // the card's total at the last step
	opens      time.Duration // when the gate next lets a frame through
}

func (d *dcc) Offer(o load.Offer) {
	if o.Urgent {
		d.plain.Offer(o)
		return
	}
	d.Host.Offer(o)
	d.sendIfOpen()
}

func (d *dcc) sendIfOpen() {
	now := d.World.Now()
	if d.Vehicle.Gone || !d.waiting() || now < d.opens {
		return
	}
	o := d.take()
	d.plain.Offer(o)
	pause := time.Duration(float64(d.Mode.Airtime(o.Bytes)) / d.duty).Truncate(time.Microsecond)
	d.opens = now + min(max(pause, dccMinPause), dccMaxPause)
	d.World.At(d.opens, d.sendIfOpen)
}

func (d *dcc) adapt() bool {
	if d.Vehicle.Gone {
		return false
	}
	busy := d.Data.Busy(d.Vehicle)
	d.load = (d.load + float64(busy-d.busy)/float64(dccPeriod)) / 2
	d.busy = busy
	step := min(max(dccBeta*(dccTargetLoad-d.load), -dccMaxFall), dccMaxRise)
	d.duty = min(max((1-dccAlpha)*d.duty+step, dccMinDuty), dccMaxDuty)
	return true
}
