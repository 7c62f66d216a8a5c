package cps

import (
	"cpsd/cps/internal/ground"
	"cpsd/unit"
)

// A Map is the outlines of buildings. The zero Map has none. Any number of nodes
// may share one, but it must not change once a node has it.
type Map struct{ buildings ground.Map }

// Add adds a building, by its corners in order. It ignores one with fewer than
// three, or with a corner that is no position.
func (m *Map) Add(corners []Position) {
	m.buildings.Add(len(corners), func(i int) (lat, lon unit.Degrees) { return corners[i].Lat, corners[i].Lon })
}

// Buildings returns how many it has.
func (m *Map) Buildings() int { return m.buildings.Len() }

// MarshalBinary returns the map as UnmarshalBinary reads it. It gives no error.
func (m *Map) MarshalBinary() ([]byte, error) { return m.buildings.Append(nil), nil }

// UnmarshalBinary replaces the map.
func (m *Map) UnmarshalBinary(b []byte) error { return m.buildings.Parse(b) }

// SetMap gives the node another map. With nil, it learns where the walls are.
func (n *Node) SetMap(m *Map) {
	if n.cfg.Map = m; m == nil {
		n.ground.SetMap(nil)
	} else {
		n.ground.SetMap(&m.buildings)
	}
}

// Walls says what a node goes by, to tell which vehicles buildings part.
type Walls string

// The sources of walls.
const (
	WallsNone   Walls = "none"   // it takes the ground for open
	WallsLearnt Walls = "learnt" // what it hears, and where vehicles drive
	WallsMap    Walls = "map"    // its map, mended by those
)

var wallSources = [...]Walls{ground.None: WallsNone, ground.Learnt: WallsLearnt, ground.Mapped: WallsMap}
