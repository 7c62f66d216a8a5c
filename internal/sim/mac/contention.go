package mac

import "time"

// Plain is 802.11p: each frame goes to the card at once.
func Plain(h *Host) (Station, error) { return plain{h}, nil }

type plain struct{ *Host }

func (p plain) Offer() {
	p.Host.Offer()
	p.handOver()
}

// handOver gives the frame to the card. It replaces one that still waits there.
func (p plain) handOver() {
	if unsent := p.Data.Waiting(p.Vehicle, 0); unsent != nil {
		unsent.Made = p.takeFrame().Made
	} else {
		p.Data.Send(p.takeFrame())
	}
}

// DCC is 802.11p behind ETSI's adaptive congestion control: a gate whose duty
// cycle follows the load that the card senses.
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

func (d *dcc) Offer() {
	d.Host.Offer()
	d.sendIfOpen()
}

func (d *dcc) sendIfOpen() {
	now := d.World.Now()
	if d.Vehicle.Gone || !d.waiting || now < d.opens {
		return
	}
	d.handOver()
	pause := time.Duration(float64(d.Mode.Airtime(d.Payload)) / d.duty).Truncate(time.Microsecond)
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
