package probe

import (
	"maps"
	"math"
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/sim/score"
	"cpsd/unit"
)

// A Place has the figures of the data frames sent from one strip of the map, from west to east.
type Place struct {
	// XM is the middle of the strip.
	XM unit.Metres `json:"x_m"`
	// FarPDR is the delivery ratio in the last 25 m of the sender's range, over FarFrames.
	FarPDR    float64 `json:"far_pdr"`
	FarFrames int     `json:"far_frames"`
	// DelayMS is the mean time from a frame's making to its end.
	DelayMS float64 `json:"delay_ms"`
}

// A Surveyor is an air.Listener that measures each Place after the warm-up.
type Surveyor struct {
	warmup time.Duration
	strips map[int]strip
}

type strip struct{ frames, delayMS, farFrames, farDelivered float64 }

// NewSurveyor returns one that has seen no frame.
func NewSurveyor(warmup time.Duration) *Surveyor { return &Surveyor{warmup, map[int]strip{}} }

// Started does nothing: a frame counts when it ends.
func (*Surveyor) Started(*air.Frame) {}

// Ended adds a data frame to its sender's strip.
func (s *Surveyor) Ended(f *air.Frame, arrivals []air.Arrival) {
	if f.Control || f.Start < s.warmup {
		return
	}
	index := int(math.Floor(float64(f.From.X / stripWidth)))
	sum := s.strips[index]
	sum.frames++
	sum.delayMS += float64(f.End-f.Made) / float64(time.Millisecond)
	for i := range arrivals {
		if a := &arrivals[i]; a.InRange && a.Distance >= f.Range-score.BinWidth {
			sum.farFrames++
			sum.farDelivered += a.Chance
		}
	}
	s.strips[index] = sum
}

// Close returns the places from which a frame was sent.
func (s *Surveyor) Close() (places []Place) {
	for _, index := range slices.Sorted(maps.Keys(s.strips)) {
		sum := s.strips[index]
		places = append(places, Place{
			XM: (unit.Metres(index) + 0.5) * stripWidth, DelayMS: score.Ratio(sum.delayMS, sum.frames),
			FarPDR: score.Ratio(sum.farDelivered, sum.farFrames), FarFrames: int(sum.farFrames),
		})
	}
	return places
}
