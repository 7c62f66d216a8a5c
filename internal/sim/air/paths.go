package air

import (
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/sim/world"
	"cpsd/unit"
)

// A car moves a few metres in this time, and shadows are tens of metres long.
const shadowRefresh = 100 * time.Millisecond

// Paths is the channel between each two vehicles: a Channel, and shadowing.
type Paths struct {
	channel *channel.Channel
	// How far a frame can be noticed, by any card and by a keen one.
	reach, keenReach unit.Metres
	field            *channel.ShadowField
	spots            world.Table[channel.Spot]
}

// NewPaths returns the paths in a world. The field may be nil.
func NewPaths(w *world.World, ch *channel.Channel, field *channel.ShadowField) *Paths {
	p := &Paths{field: field}
	p.Tune(ch)
	if field != nil {
		w.Every(0, shadowRefresh, func() bool {
			for _, v := range w.Vehicles() {
				p.Place(v, w.Now())
			}
			return true
		})
	}
	return p
}

// Place looks up the shadows where a vehicle is. A new vehicle needs it.
func (p *Paths) Place(v *world.Vehicle, now time.Duration) {
	if p.field != nil {
		at := v.At(now)
		p.spots.Set(v, p.field.Spot(at.X, at.Y))
	}
}

// Tune changes the channel from now on.
func (p *Paths) Tune(ch *channel.Channel) {
	var margin unit.DB
	if p.field != nil {
		// Reach already allows for a fade of one in thousands.
		margin = 1.5 * p.field.Deviation
	}
	p.channel = ch
	p.reach = ch.Reach(ch.Faintest() / unit.Milliwatts(margin.Ratio()))
	p.keenReach = ch.Reach(keenFaintest(ch) / unit.Milliwatts(margin.Ratio()))
}

// Channel returns the present channel.
func (p *Paths) Channel() *channel.Channel { return p.channel }

// Mean is the power from one vehicle at another that is d away, before fading.
func (p *Paths) Mean(from, to *world.Vehicle, d unit.Metres) unit.Milliwatts {
	if p.field == nil {
		return p.channel.Mean(d)
	}
	return p.channel.Mean(d) * p.shadow(from, to, d)
}

func (p *Paths) shadow(from, to *world.Vehicle, d unit.Metres) unit.Milliwatts {
	return unit.Milliwatts(p.field.Gain(&p.spots[from.Index], &p.spots[to.Index], d))
}
