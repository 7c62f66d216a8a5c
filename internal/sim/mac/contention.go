package mac

import "time"

// Plain is 802.11p: each frame goes to the card at once.
func Plain(h *Host) (Station, error) { return plain{h}, nil }

type plain struct{ *Host }

func (p plain) Offer() {
	p.Host.Offer()
	p.handOver()
}

// handOver passes the frame to the card, in place of one that is still there.
func (p plain) handOver() {
	if unsent := p.Data.Waiting(p.Vehicle); unsent != nil {
		unsent.Made = p.take().Made
	} else {
		p.Data.Send(p.take())
	}
}

// The adaptive approach of ETSI TS 102 687 V1.2.1, table 3 and annex B.
const (
	dccPeriod                = 200 * time.Millisecond
	dccAlpha, dccBeta        = 0.016, 0.0012
	dccTargetLoad            = 0.68
	dccMinDuty, dccMaxDuty   = 0.0006, 0.03
	dccMaxFall, dccMaxRise   = 0.00025, 0.0005
	dccMinPause, dccMaxPause = 25 * time.Millisecond, time.Second
)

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
	opens      time.Duration
}

func (d *dcc) Offer() {
	d.Host.Offer()
	d.pass()
}

func (d *dcc) pass() {
	now := d.World.Now()
	if d.Vehicle.Gone || !d.waiting || now < d.opens {
		return
	}
	d.handOver()
	pause := time.Duration(float64(d.Mode.Airtime(d.Payload)) / d.duty).Truncate(time.Microsecond)
	d.opens = now + min(max(pause, dccMinPause), dccMaxPause)
	d.World.At(d.opens, d.pass)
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
