package drive

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"cpsd/internal/phy/channel"
	"cpsd/unit"
)

// signals holds what the channel is fitted to: the frames in each ring of distance, and of each strength.
type signals struct {
	rings     [3 * ringsPerDecade]ring // from 1 m to maxDistance
	strengths [256]int                 // from -128 dBm
}

type ring struct {
	tally
	n, decades, sum, squares float64
}

func (s *signals) add(o outcome) {
	decades := math.Log10(max(float64(o.distance), 1))
	r := &s.rings[min(int(decades*ringsPerDecade), len(s.rings)-1)]
	if r.add(o); o.signal != 0 {
		signal := float64(o.signal)
		r.n, r.decades, r.sum, r.squares = r.n+1, r.decades+decades, r.sum+signal, r.squares+signal*signal
		s.strengths[int(o.signal)+128]++
	}
}

// A Channel is the simulator's, with the parameters that fit a drive best.
type Channel struct {
	// Power includes the gains of both antennas, and the error of the card's signal meter.
	Power       unit.DBm `json:"power_dbm"`
	MidExponent float64  `json:"mid_exponent"`
	FarExponent float64  `json:"far_exponent"`
	Shadowing   unit.DB  `json:"shadowing_db"`
	Noise       unit.DBm `json:"noise_dbm"`
	// The signals are from Nearest to Farthest. A parameter that they do not bear on has its usual value.
	Nearest  unit.Metres `json:"nearest_m"`
	Farthest unit.Metres `json:"farthest_m"`
	// Misfit is the root of the mean square by which the model misses their means.
	Misfit unit.DB `json:"misfit_db"`
	// Flags give cpssim this channel.
	Flags string `json:"flags"`
}

// sensitivity is the least signal that the cards decode. It shows only in a drive that went out of reach.
func (s *signals) sensitivity() float64 {
	reference, total, outOfReach := channel.Reference(), 0.0, false
	for _, r := range s.rings {
		total += r.n
		outOfReach = outOfReach || r.sent >= minRingFrames && r.n > 0 && r.delivery() < 0.5
	}
	weakest := 0
	for below := s.strengths[0]; float64(below) < weakestShare*total; below += s.strengths[weakest] {
		weakest++
	}
	least := float64(weakest-128) - 0.5
	if !outOfReach {
		least = min(least, float64(reference.Noise)+float64(reference.SINR))
	}
	return least
}

// fit returns the channel under which the frames that arrive have the mean and the spread of signal
// that the drive's had, or nil. A straight fit would not do, since the weak frames are missing.
func (s *signals) fit(power unit.DBm) *Channel {
	reference, least := channel.Reference(), s.sensitivity()
	model, err := channel.New(reference)
	var rings []ring
	for _, r := range s.rings {
		if r.n >= minRingFrames {
			rings = append(rings, r)
		}
	}
	if err != nil || len(rings) == 0 {
		return nil
	}
	// x is the power, the two exponents and the shadowing.
	usual := []float64{float64(power), reference.MidExponent, reference.FarExponent, 0}
	slack := []float64{powerSlack, exponentSlack, exponentSlack, shadowSlack}
	misses := func(x []float64) (inMean, inSpread, weights float64) {
		p := reference
		p.MidExponent, p.FarExponent = x[1], x[2]
		for _, r := range rings {
			mean, spread := heardSignal(model, r.distance(), x[0]-float64(p.Loss(r.distance())), x[3], least)
			weight, was := min(r.n/fullRingFrames, 1), r.sum/r.n
			inMean += weight * square(mean-was)
			inSpread += weight * square(spread-math.Sqrt(max(r.squares/r.n-was*was, 0)))
			weights += weight
		}
		return inMean, inSpread, weights
	}
	best, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 {
		cost, inSpread, _ := misses(x)
		for i := range x {
			cost += square((x[i] - usual[i]) / slack[i])
		}
		return cost + inSpread
	}}, usual, &optimize.Settings{FuncEvaluations: 2000}, &optimize.NelderMead{SimplexSize: 1})
	if err != nil {
		return nil
	}
	within := func(v, low, high float64) float64 { return math.Round(10*min(max(v, low), high)) / 10 }
	x := []float64{within(best.X[0], -20, 44), within(best.X[1], 1, 8), within(best.X[2], 1, 8), within(math.Abs(best.X[3]), 0, 12)}
	inMean, _, weights := misses(x)
	c := &Channel{
		Power: unit.DBm(x[0]), MidExponent: x[1], FarExponent: x[2], Shadowing: unit.DB(x[3]), Noise: unit.DBm(within(least-float64(reference.SINR), -120, -50)),
		Nearest: rings[0].distance(), Farthest: rings[len(rings)-1].distance(), Misfit: unit.DB(math.Sqrt(inMean / weights)),
	}
	c.Flags = fmt.Sprintf("--power %g --mid-exponent %g --far-exponent %g --shadowing %g --noise %g", c.Power, c.MidExponent, c.FarExponent, c.Shadowing, c.Noise)
	return c
}

func square(v float64) float64 { return v * v }

func (r ring) distance() unit.Metres { return unit.Metres(math.Pow(10, r.decades/r.n)) }

// heardSignal returns the mean and the deviation, in dB, of those signals over a distance that are
// above least. Each is level, plus the model's fading, plus normal shadowing.
func heardSignal(model *channel.Channel, d unit.Metres, level, shadowing, least float64) (mean, spread float64) {
	const fadeBits = 6
	sigma := math.Hypot(shadowing, 0.5) // a card reports whole decibels, and a ring has a width
	var share, first, second float64
	for i := range uint64(1 << fadeBits) {
		above := level + 10*math.Log10(model.Fade(d, (2*i+1)<<(63-fadeBits))) - least
		heard, edge := distuv.UnitNormal.CDF(above/sigma), sigma*distuv.UnitNormal.Prob(above/sigma)
		share, first, second = share+heard, first+above*heard+edge, second+(above*above+sigma*sigma)*heard+above*edge
	}
	if share < 1e-9 { // none is heard: keep a slope, for the search to climb
		return level, 0
	}
	first /= share
	return least + first, math.Sqrt(max(second/share-first*first, 0))
}
