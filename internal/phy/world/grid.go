package world

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"cpsd/unit"
)

const (
	// rowHeight is that of the grid's rows. Tuned: low rows cost more binary
	// searches, and high ones more vehicles to check.
	rowHeight unit.Metres = 150
	// gridLife is how long a grid is used before it is sorted again. Tuned: an old
	// grid must be searched more widely. Both numbers decide the order of Around,
	// and so which random number each receiver draws.
	gridLife = 500 * time.Millisecond
)

// A grid finds the vehicles around a position in a time that does not grow with
// their total. They lie in rows, and in each row from west to east.
type grid struct {
	made, expires time.Duration
	fastest       unit.MetresPerSecond
	entries       []entry
	rows          []row
}

type entry struct {
	at       Point // when the grid was made
	velocity Velocity
	vehicle  *Vehicle
}

type row struct {
	south   unit.Metres
	entries []entry
}

func southOf(p Point) unit.Metres {
	return unit.Metres(math.Floor(float64(p.Y/rowHeight))) * rowHeight
}

func (g *grid) build(vehicles []*Vehicle, now time.Duration) {
	*g = grid{made: now, expires: now + gridLife, entries: g.entries[:0], rows: g.rows[:0]}
	for _, v := range vehicles {
		g.entries = append(g.entries, entry{v.At(now), v.Velocity, v})
		g.fastest = max(g.fastest, v.Velocity.Speed())
	}
	slices.SortFunc(g.entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(southOf(a.at), southOf(b.at)), cmp.Compare(a.at.X, b.at.X),
			cmp.Compare(a.vehicle.Serial, b.vehicle.Serial))
	})
	first := 0
	for i, e := range g.entries {
		if i+1 == len(g.entries) || southOf(g.entries[i+1].at) != southOf(e.at) {
			g.rows = append(g.rows, row{southOf(e.at), g.entries[first : i+1]})
			first = i + 1
		}
	}
}

// A Neighbor is a vehicle near another, with its position and distance.
type Neighbor struct {
	Vehicle  *Vehicle
	At       Point
	Distance unit.Metres
}

// Around returns the other vehicles that are now less than radius from v. It
// overwrites reuse, to save an allocation.
func (w *World) Around(v *Vehicle, radius unit.Metres, reuse []Neighbor) []Neighbor {
	g := &w.grid
	if w.now >= g.expires {
		g.build(w.vehicles, w.now)
	}
	centre, age, found := v.At(w.now), (w.now - g.made).Seconds(), reuse[:0]
	wide := radius + unit.Metres(float64(g.fastest)*age)
	first := sort.Search(len(g.rows), func(i int) bool { return g.rows[i].south+rowHeight > centre.Y-wide })
	for _, r := range g.rows[first:] {
		dy := max(r.south-centre.Y, centre.Y-r.south-rowHeight, 0)
		if dy > wide {
			break
		}
		chord := unit.Metres(math.Sqrt(float64(wide*wide - dy*dy)))
		west := sort.Search(len(r.entries), func(i int) bool { return r.entries[i].at.X >= centre.X-chord })
		for i := west; i < len(r.entries) && r.entries[i].at.X <= centre.X+chord; i++ {
			e := &r.entries[i]
			at := e.at.After(e.velocity, age)
			if d := centre.Distance(at); d < radius && e.vehicle != v {
				found = append(found, Neighbor{e.vehicle, at, d})
			}
		}
	}
	return found
}
