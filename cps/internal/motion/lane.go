package motion

import (
	"math"

	"cpsd/unit"
)

// A Leader is the vehicle next ahead in the lane. The zero value is a free road.
type Leader struct {
	// Gap is from bumper to bumper.
	Gap   unit.Metres
	Speed unit.MetresPerSecond
	// Accel is in m/s², and zero when unknown.
	Accel float64
}

// Follows says whether other is ahead of self in its lane. There is no map,
// so the lane is a strip along self's heading, and a vehicle at rest follows
// nobody. Of several leaders, the one with the least Gap counts.
func Follows(self, other State) (Leader, bool) {
	to := other.PosAt(self.At).Sub(self.Pos)
	if to.Len2() > maxLeaderDistance*maxLeaderDistance || self.Vel.Len2() < walkingPace*walkingPace {
		return Leader{}, false
	}
	heading := self.Vel.Scale(1 / self.Vel.Len())
	gap := to.Dot(heading) - vehicleLength
	if gap <= 0 || math.Abs(to.Dot(heading.left())) > laneWidth/2 {
		return Leader{}, false
	}
	along := other.Vel.Dot(heading)
	if speed := other.Vel.Len(); speed > walkingPace && along < sameWayCos*speed {
		return Leader{}, false
	}
	return Leader{Gap: unit.Metres(gap), Speed: unit.MetresPerSecond(max(along, 0))}, true
}

// Manoeuvred says whether a vehicle has changed lane or turned since it
// announced a state. Braking and speeding up do not count, since the driver
// model predicts them.
func Manoeuvred(announced, now State) bool {
	was, is := announced.Vel.Len(), now.Vel.Len()
	var heading Vec
	switch {
	case was > minTurnSpeed && is > minTurnSpeed && announced.Vel.Dot(now.Vel) < sameWayCos*was*is:
		return true
	case was > minTurnSpeed:
		heading = announced.Vel.Scale(1 / was)
	case is > minTurnSpeed:
		heading = now.Vel.Scale(1 / is)
	default:
		return false
	}
	lateral := now.Pos.Sub(announced.Pos).Dot(heading.left())
	return math.Abs(lateral) > laneChange+announcedSpeedError*math.Abs(seconds(announced.At, now.At))
}
