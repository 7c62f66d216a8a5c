package air

import (
	"slices"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Obstacles change the mean power between two vehicles from what their distance gives.
type Obstacles interface {
	// Gain is the power ratio that they apply between two vehicles d apart.
	Gain(from, to *world.Vehicle, d unit.Metres) float64
	// Margin is the most gain worth allowing for in the search for receivers.
	Margin() unit.DB
}

// Paths gives the mean power between any two vehicles, from a channel, buildings and obstacles.
type Paths struct {
	channel   *channel.Channel
	obstacles Obstacles
	buildings *Buildings
	// The farthest that a plain card and a keen card can notice a frame.
	farthest, keenFarthest unit.Metres
}

// NewPaths returns the paths of a channel. The obstacles may be nil.
func NewPaths(ch *channel.Channel, obstacles Obstacles) *Paths {
	p := &Paths{obstacles: obstacles}
	p.SetChannel(ch)
	return p
}

// SetChannel changes the channel from now on.
func (p *Paths) SetChannel(ch *channel.Channel) {
	margin := unit.Milliwatts(1)
	if p.obstacles != nil {
		margin = unit.Milliwatts(p.obstacles.Margin().Ratio())
	}
	p.channel = ch
	p.farthest, p.keenFarthest = ch.Farthest(ch.Sensitivity()/margin), ch.Farthest(keenSensitivity(ch)/margin)
}

// SetBuildings puts buildings between the vehicles.
func (p *Paths) SetBuildings(b *Buildings) { p.buildings = b }

// Linked says whether the buildings leave a link between two vehicles that are in range.
func (p *Paths) Linked(from, to *world.Vehicle, d unit.Metres) bool {
	return p.buildings == nil || p.channel.Delivery(d, p.channel.Mean(d)*unit.Milliwatts(p.buildings.Gain(from, to, d)), 0) >= linkDelivery
}

// Links is like World.Around, and leaves out the vehicles that are not Linked.
func (p *Paths) Links(w *world.World, from *world.Vehicle, within unit.Metres, reuse []world.Neighbor) []world.Neighbor {
	near := w.Around(from, within, reuse)
	if p.buildings == nil {
		return near
	}
	return slices.DeleteFunc(near, func(to world.Neighbor) bool { return !p.Linked(from, to.Vehicle, to.Distance) })
}

// Channel returns the present channel.
func (p *Paths) Channel() *channel.Channel { return p.channel }

// Mean is the power from one vehicle at another that is d away, before fading.
func (p *Paths) Mean(from, to *world.Vehicle, d unit.Metres) unit.Milliwatts {
	return p.channel.Mean(d) * p.gain(from, to, d)
}

// clear says that the distance alone gives the power.
func (p *Paths) clear() bool { return p.obstacles == nil && p.buildings == nil }

// gain is the power ratio that buildings and obstacles apply.
func (p *Paths) gain(from, to *world.Vehicle, d unit.Metres) unit.Milliwatts {
	gain := 1.0
	if p.buildings != nil {
		gain = p.buildings.Gain(from, to, d)
	}
	if p.obstacles != nil && gain > 0 {
		gain *= p.obstacles.Gain(from, to, d)
	}
	return unit.Milliwatts(gain)
}

// Shadows are Obstacles drawn from a field of log-normal shadowing.
type Shadows struct {
	world *world.World
	field *channel.ShadowField
	spots world.Table[channel.Spot]
}

// NewShadows returns shadows that follow a world's vehicles as they move.
func NewShadows(w *world.World, field *channel.ShadowField) *Shadows {
	s := &Shadows{world: w, field: field}
	w.Every(0, shadowRefresh, func() bool {
		for _, v := range w.Vehicles() {
			s.Update(v)
		}
		return true
	})
	return s
}

// Update looks up the field at a vehicle's position. Call it for each new vehicle.
func (s *Shadows) Update(v *world.Vehicle) {
	at := v.At(s.world.Now())
	s.spots.Set(v, s.field.Spot(at.X, at.Y))
}

// Gain implements Obstacles.
func (s *Shadows) Gain(from, to *world.Vehicle, d unit.Metres) float64 {
	return s.field.Gain(&s.spots[from.Index], &s.spots[to.Index], d)
}

// Margin implements Obstacles.
func (s *Shadows) Margin() unit.DB { return shadowMargin * s.field.Deviation }
