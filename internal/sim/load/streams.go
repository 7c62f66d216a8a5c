package load

import (
	"math"
	"time"
)

// paper makes the paper's frames, from a timer that wakes a little late.
func (a *application) paper() {
	a.repeat(a.below(period), func() time.Duration {
		a.emitWithin(paperLateness, paperBytes)
		return period
	})
}

// cams makes a frame whenever the vehicle's state has changed enough since the last.
func (a *application) cams() {
	v, now := a.vehicle, a.world.Now()
	// It has been driving before it enters the road, so its last frame has a random age.
	made := now - a.below(camLongestGap)
	position, heading, speed := v.At(made), v.Heading, v.Velocity.Speed()
	a.repeat(a.below(period), func() time.Duration {
		now := a.world.Now()
		turned := math.Abs(math.Remainder(float64(v.Heading-heading), 360))
		if now-made >= camLongestGap || v.At(now).Distance(position) > camDistance ||
			turned > float64(camTurn) || math.Abs(float64(v.Velocity.Speed()-speed)) > float64(camSpeedChange) {
			made, position, heading, speed = now, v.At(now), v.Heading, v.Velocity.Speed()
			a.emitWithin(camLateness, camBytes[a.rng.IntN(len(camBytes))])
		}
		return period
	})
}

// bsms makes frames whose period varies a little, so that their phase drifts.
func (a *application) bsms() {
	count := a.rng.IntN(bsmCertifiedEvery)
	a.repeat(a.below(period), func() time.Duration {
		if count++; count%bsmCertifiedEvery == 0 {
			a.emit(bsmCertifiedBytes)
		} else {
			a.emit(bsmBytes)
		}
		return period - bsmJitter + a.below(2*bsmJitter)
	})
}

// objects makes lists of what the vehicle's sensors see.
func (a *application) objects() {
	a.repeat(a.below(period), func() time.Duration {
		a.emit(objectStepBytes * (1 + a.rng.IntN(objectSteps)))
		return objectLeastGap + a.exponential(period-objectLeastGap)
	})
}

func (a *application) warnings() {
	a.repeat(a.exponential(warningGap), func() time.Duration {
		a.emit(warningBytes)
		return a.exponential(warningGap)
	})
}
