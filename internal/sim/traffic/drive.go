package traffic

import "cpsd/internal/phy/world"

// Drive moves a world's vehicles in straight lines from one step to the next.
// A vehicle is on the road if it is in both steps. Drive calls leave for each
// that no longer is, and then join for each new one.
func Drive(w *world.World, from, to Step, leave, join func(*world.Vehicle)) {
	ends := make(map[string]world.Point, len(to.Vehicles))
	for _, v := range to.Vehicles {
		ends[v.ID] = world.Point{X: v.X, Y: v.Y}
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
		end, stays := ends[given.ID]
		if !stays {
			continue
		}
		start := world.Point{X: given.X, Y: given.Y}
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
}
