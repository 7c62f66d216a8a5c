package air

import (
	"math"
	"math/bits"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/walls"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Buildings are the walls between a world's vehicles. Tracing a path costs far
// more than the rest of a frame, so each is kept until its ends may have moved too far.
type Buildings struct {
	world *world.World
	town  *walls.Town
	// reflected is the gain of the signal that goes round the walls, by whole
	// metres of distance. It is nil where none does.
	reflected []float32
	// traced holds each sender's paths, by the low bits of the other vehicle's index.
	traced world.Table[[]tracedPath]
}

type tracedPath struct {
	// pair tells whose it is, and until when it holds, in milliseconds.
	pair, until uint32
	gain        float32
}

// NewBuildings returns the walls of a town.
func NewBuildings(w *world.World, town *walls.Town) *Buildings {
	return &Buildings{world: w, town: town}
}

// Reflect lets signal reach round buildings: a blocked path then loses no more than
// in 3GPP TR 37.885's urban model without line of sight (table 6.2.1-1), at 5.9 GHz.
func (b *Buildings) Reflect(open channel.Params) {
	b.reflected = make([]float32, int(channel.Horizon))
	for metres := range b.reflected {
		d := float64(metres) + 0.5
		loss := unit.DB(36.85 + 30*math.Log10(d) + 18.9*math.Log10(5.9))
		b.reflected[metres] = float32(min(open.Loss(unit.Metres(d))-loss, 0).Ratio())
	}
}

// Gain is the power ratio that the walls apply between two vehicles d apart.
func (b *Buildings) Gain(from, to *world.Vehicle, d unit.Metres) float64 {
	if from.Index >= len(b.traced) || len(b.traced[from.Index]) <= min(to.Index, maxTraced-1) {
		b.traced.Set(from, make([]tracedPath, min(1<<bits.Len(uint(max(to.Index, len(b.world.Vehicles())))), maxTraced)))
	}
	row, now := b.traced[from.Index], uint32(b.world.Now()/time.Millisecond)
	p, pair := &row[to.Index&(len(row)-1)], uint32(from.Serial<<16^to.Serial)
	if p.pair != pair || p.until-now-1 >= uint32(maxPathLife/time.Millisecond) {
		gain, life := b.trace(from, to, d)
		*p = tracedPath{pair, now + uint32(life/time.Millisecond), float32(gain)}
		if back := b.traced.Get(to); from.Index < len(back) {
			back[from.Index] = tracedPath{uint32(to.Serial<<16 ^ from.Serial), p.until, p.gain}
		}
	}
	if metres := int(d); metres < len(b.reflected) {
		return float64(max(p.gain, b.reflected[metres]))
	}
	return float64(p.gain)
}

// trace returns the gain of a path through the walls, and for how long it holds.
func (b *Buildings) trace(from, to *world.Vehicle, d unit.Metres) (gain float64, life time.Duration) {
	loss, slack := b.town.Loss(from.At(b.world.Now()), to.At(b.world.Now()))
	leeway := pathLeeway * max(1, d*d/(nearPath*nearPath))
	switch {
	case loss == 0:
		gain = 1
	case loss <= walls.Opaque:
		gain = math.Exp(float64(loss) * -math.Ln10 / 10)
	case d > nearPath:
		leeway = max(leeway, slack/2)
	}
	speed := max(from.Velocity.Speed(), to.Velocity.Speed()) + speedMargin
	return gain, min(time.Duration(float64(leeway)/float64(speed)*float64(time.Second)), maxPathLife)
}
