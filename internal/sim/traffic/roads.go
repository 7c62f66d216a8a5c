package traffic

import (
	"strconv"
	"time"

	"cpsd/unit"
)

// Road is a straight road from x = 0 to length, with three lanes each way.
// perKm counts the vehicles of all six, whose speeds are 10% apart.
func Road(length unit.Metres, perKm float64, speed unit.MetresPerSecond) Scene {
	var s Scene
	for i := range lanesEachWay {
		east := Lane{
			Name: "east" + strconv.Itoa(i), Y: -laneWidth * (lanesEachWay - 0.5 - unit.Metres(i)), Heading: 90,
			Length: length, Speed: speed * unit.MetresPerSecond(0.9+0.1*float64(i)),
			Spacing: unit.Metres(2 * lanesEachWay * 1000 / perKm),
		}
		west := east
		west.Name, west.X, west.Y, west.Heading = "west"+strconv.Itoa(i), length, -east.Y, 270
		s = append(s, east, west)
	}
	return s
}

type roadSize struct {
	length unit.Metres
	perKm  float64
	speed  unit.MetresPerSecond
}

// Platoons is two columns of n vehicles, "east.N" and "west.N", 15 m apart, that
// close at 70 m/s. Their leaders (N = 0) pass each other at the time meet.
func Platoons(n int, meet time.Duration) Scene {
	const speed, spacing, farEnough = 35, 15, 1e6
	back := unit.Metres(speed*meet.Seconds()) + unit.Metres(n-1)*spacing
	return Scene{
		{Name: "east", X: -back, Y: -laneWidth / 2, Heading: 90, Length: farEnough, Speed: speed, Spacing: spacing, Count: n},
		{Name: "west", X: back, Y: laneWidth / 2, Heading: 270, Length: farEnough, Speed: speed, Spacing: spacing, Count: n},
	}
}

// Queue is a road whose eastbound lanes crawl, 9 m from car to car, as far as
// x = queue, and then run free for as far again. The westbound lanes are light.
func Queue(queue unit.Metres) Scene {
	s := Road(2*queue, 40, 29)
	for i := range s {
		if l := &s[i]; l.Heading == 90 {
			l.FreeFrom, l.FreeSpeed, l.Speed, l.Spacing = queue, l.Speed, l.Speed/10, 9
		}
	}
	return s
}

// Border is a free road that runs into a queue: in its last third the eastbound lanes
// crawl, 9 m from car to car. The westbound lanes are light.
func Border(length unit.Metres) Scene {
	s := Queue(length / 2)
	for i := range s {
		if l := &s[i]; l.Heading == 90 {
			l.FreeFrom, l.SlowFrom = 0, 2*length/3
		}
	}
	return s
}

// Crossing is two roads like Road's that cross at their middles, on two levels.
func Crossing(length unit.Metres, perKm float64, speed unit.MetresPerSecond) Scene {
	s := Road(length, perKm, speed)
	for i, l := range Road(length, perKm, speed) {
		l.Name = [...]string{"north", "south"}[i%2] + strconv.Itoa(i/2)
		l.X, l.Y, l.Heading = length/2-l.Y, l.X-length/2, l.Heading-90
		s = append(s, l)
	}
	return s
}

// Newcomer is one vehicle, "newcomer.0", that starts at x on the verge of a
// Road at the given time, and drives east.
func Newcomer(start time.Duration, x unit.Metres, speed unit.MetresPerSecond) Scene {
	return Scene{{Name: "newcomer", X: x, Y: -laneWidth * (lanesEachWay + 0.5), Heading: 90, Length: 1e6, Speed: speed, Count: 1, Start: start}}
}
