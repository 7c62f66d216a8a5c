package channel

import (
	"math"
	"math/rand/v2"

	"cpsd/unit"
)

// Shadowing describes the slow part of a channel: what buildings and lorries do
// to a pair of positions. It is log-normal.
type Shadowing struct {
	Deviation unit.DB
	// Distance is how far one end moves before the correlation falls to 1/e.
	Distance unit.Metres
	// Asymmetry is the share of the variance that differs between a link's two directions.
	Asymmetry float64
}

// A ShadowField is one random draw of Shadowing, for all pairs of positions. It is
// a sum of plane waves in the four coordinates of a pair, so no pair has to be
// stored. Each wave splits into one factor for each end, which a Spot holds.
type ShadowField struct {
	Shadowing
	wave [waves]struct {
		east, north, phase float64
		// The amplitudes, in dB, of the part that is the same in both directions, and
		// of the part that changes its sign.
		even, odd float32
	}
}

// A Spot holds the waves of a ShadowField at one position.
type Spot struct{ cos, sin [waves]float32 }

// NewShadowField draws a field.
func NewShadowField(s Shadowing, rng *rand.Rand) *ShadowField {
	f := &ShadowField{Shadowing: s}
	for i := range f.wave {
		// Wave numbers of this distribution give an exponential correlation in the plane.
		u := (float64(i) + 0.5) / waves
		k := math.Sqrt(1/((1-u)*(1-u))-1) / float64(s.Distance)
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		w := &f.wave[i]
		w.east, w.north, w.phase = k*cos, k*sin, 2*math.Pi*rng.Float64()
		amplitude := float64(s.Deviation) * math.Sqrt(2.0/waves) * float64(1-i%2*2)
		w.even, w.odd = float32(amplitude*math.Sqrt(1-s.Asymmetry)), float32(amplitude*math.Sqrt(s.Asymmetry))
	}
	return f
}

// Spot returns the waves at a position.
func (f *ShadowField) Spot(x, y unit.Metres) (s Spot) {
	for i, w := range f.wave {
		sin, cos := math.Sincos(w.east*float64(x) + w.north*float64(y) + w.phase)
		s.sin[i], s.cos[i] = float32(sin), float32(cos)
	}
	return s
}

// Gain is the shadowing's power gain between two spots d apart. The cosine of the
// sum of their phases is the same both ways, and the sine of the difference
// changes its sign. The shadowing grows from nothing over the field's Distance,
// because little can stand between close spots.
func (f *ShadowField) Gain(from, to *Spot, d unit.Metres) float64 {
	var sum float32
	for i := range f.wave {
		sum += f.wave[i].even*(from.cos[i]*to.cos[i]-from.sin[i]*to.sin[i]) +
			f.wave[i].odd*(from.sin[i]*to.cos[i]-from.cos[i]*to.sin[i])
	}
	return (unit.DB(sum) * unit.DB(min(d/f.Distance, 1))).Ratio()
}
