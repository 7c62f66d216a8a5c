package motion

import (
	"math"

	"cpsd/unit"
)

const (
	laneWidth     = 3.2 // m: narrow for a motorway, usual in town
	vehicleLength = 5   // m
	// sight is the distance in metres beyond which a leader changes no driver's mind.
	sight = 120
	// walkingPace is the speed in m/s below which a velocity gives no heading.
	walkingPace = 1
	// sameWay is the cosine of 20°, the most by which two headings along one road differ.
	sameWay = 0.94
)

// A Leader is the vehicle next ahead in the lane. The zero value is a free road.
type Leader struct {
	// Gap is from bumper to bumper.
	Gap   unit.Metres
	Speed unit.MetresPerSecond
	// Accel is in m/s², and zero when unknown.
	Accel float64
}

// Follows says whether other is ahead of self in its lane. No map is at hand,
// so the lane is a strip along self's heading, and a vehicle at rest follows
// nobody. Of several leaders, the one with the least Gap counts.
func Follows(self, other State) (Leader, bool) {
	to := other.PosAt(self.At).Sub(self.Pos)
	if to.Len2() > sight*sight || self.Vel.Len2() < walkingPace*walkingPace {
		return Leader{}, false
	}
	heading := self.Vel.Scale(1 / self.Vel.Len())
	gap := to.Dot(heading) - vehicleLength
	if gap <= 0 || math.Abs(to.Dot(heading.left())) > laneWidth/2 {
		return Leader{}, false
	}
	along := other.Vel.Dot(heading)
	if speed := other.Vel.Len(); speed > walkingPace && along < sameWay*speed {
		return Leader{}, false
	}
	return Leader{Gap: unit.Metres(gap), Speed: unit.MetresPerSecond(max(along, 0))}, true
}

// Manoeuvred says whether a vehicle has changed lane or turned since it
// announced a state. Braking and speeding up are the model's business, and do
// not count.
func Manoeuvred(announced, now State) bool {
	const (
		sidestep = 0.8 * laneWidth // m: a lane, less the filter's lag
		drift    = 0.15            // m/s: the announced velocity's error
		// Twice the walking pace keeps the noise in a heading well under 20°.
		turning = 2 * walkingPace
	)
	was, is := announced.Vel.Len(), now.Vel.Len()
	var heading Vec
	switch {
	case was > turning && is > turning && announced.Vel.Dot(now.Vel) < sameWay*was*is:
		return true
	case was > turning:
		heading = announced.Vel.Scale(1 / was)
	case is > turning:
		heading = now.Vel.Scale(1 / is)
	default:
		return false
	}
	aside := now.Pos.Sub(announced.Pos).Dot(heading.left())
	return math.Abs(aside) > sidestep+drift*math.Abs(seconds(announced.At, now.At))
}
