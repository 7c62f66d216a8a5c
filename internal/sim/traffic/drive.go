package traffic

import (
	"math"

	"cpsd/internal/phy/world"
)

// jumped says whether a vehicle cannot have driven from one position to the next, as
// when SUMO teleports it out of a jam.
func jumped(from, to Vehicle, seconds float64) bool {
	speed := float64(topSpeed)
	if from.HasSpeed && to.HasSpeed {
		// At best it speeds up for half the time, and brakes for the rest.
		stated := max(math.Abs(float64(from.Speed)), math.Abs(float64(to.Speed)))
		speed = min(stated+topAcceleration*seconds/4, max(stated, topSpeed))
	}
	return math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y)) > speed*seconds+jumpSlack
}

// Drive moves a world's vehicles in straight lines from one step to the next.
// A vehicle is on the road if it is in both steps, and does not jump. Drive calls leave
// for each that no longer is, and then join for each new one. It returns the number of jumps.
func Drive(w *world.World, from, to Step, leave, join func(*world.Vehicle)) (jumps int) {
	ends := make(map[string]Vehicle, len(to.Vehicles))
	for _, v := range to.Vehicles {
		ends[v.ID] = v
	}
	for _, v := range from.Vehicles {
		if end, stays := ends[v.ID]; stays && jumped(v, end, (to.Time-from.Time).Seconds()) {
			delete(ends, v.ID)
			jumps++
		}
	}
	w.Remove(func(v *world.Vehicle) bool {
		_, stays := ends[v.ID]
		if !stays {
			leave(v)
		}
		return !stays
	})
	old := len(w.Vehicles())
	for _, given := range from.Vehicles {
		next, stays := ends[given.ID]
		if !stays {
			continue
		}
		start, end := world.Point{X: given.X, Y: given.Y}, world.Point{X: next.X, Y: next.Y}
		v := w.Move(given.ID, start, from.Time, start.VelocityTo(end, to.Time-from.Time))
		if given.HasHeading {
			v.Heading = given.Heading
		} else if start != end {
			v.Heading = v.Velocity.Track()
		}
	}
	for _, v := range w.Vehicles()[old:] {
		join(v)
	}
	return jumps
}
