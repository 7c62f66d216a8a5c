package ground

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/unit"
)

// A Map is the outlines of buildings. The zero Map has none.
type Map struct {
	buildings []building
	corners   []spot
}

// A spot is a position in units of 1e-7 degrees, which is about a centimetre.
type spot struct{ lat, lon int32 }

const spotsPerDegree = 1e7

func (s spot) on(p *plane.Plane) motion.Vec {
	return p.Place(unit.Degrees(s.lat)/spotsPerDegree, unit.Degrees(s.lon)/spotsPerDegree)
}

// A building's corners end at the index end, and lie between south and north.
type building struct{ end, south, north int32 }

// Add adds a building with so many corners. It leaves out one that no plane can hold.
func (m *Map) Add(corners int, corner func(int) (lat, lon unit.Degrees)) {
	first, b := len(m.corners), building{south: math.MaxInt32, north: math.MinInt32}
	for i := range corners {
		lat, lon := corner(i)
		if corners < 3 || !plane.Valid(lat, lon) {
			m.corners = m.corners[:first]
			return
		}
		s := spot{int32(math.Round(float64(lat) * spotsPerDegree)), int32(math.Round(float64(lon) * spotsPerDegree))}
		m.corners, b.south, b.north = append(m.corners, s), min(b.south, s.lat), max(b.north, s.lat)
	}
	if corners > 0 {
		b.end = int32(len(m.corners))
		m.buildings = append(m.buildings, b)
	}
}

// Len returns the number of buildings.
func (m *Map) Len() int { return len(m.buildings) }

// Append appends each building's number of corners, and then their latitudes and longitudes, all in 32 bits.
func (m *Map) Append(b []byte) []byte {
	b = slices.Grow(b, 4*len(m.buildings)+8*len(m.corners))
	var first int32
	for _, building := range m.buildings {
		b = binary.BigEndian.AppendUint32(b, uint32(building.end-first))
		for _, c := range m.corners[first:building.end] {
			b = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(b, uint32(c.lat)), uint32(c.lon))
		}
		first = building.end
	}
	return b
}

// Parse is the inverse of Append.
func (m *Map) Parse(b []byte) error {
	for *m = (Map{}); len(b) > 0; {
		if len(b) < 4 || 8*uint64(binary.BigEndian.Uint32(b)) > uint64(len(b)-4) {
			return errors.New("the map is cut short")
		}
		corners := int(binary.BigEndian.Uint32(b))
		m.Add(corners, func(i int) (lat, lon unit.Degrees) {
			number := func(at int) unit.Degrees {
				return unit.Degrees(int32(binary.BigEndian.Uint32(b[at:]))) / spotsPerDegree
			}
			return number(4 + 8*i), number(8 + 8*i)
		})
		b = b[4+8*corners:]
	}
	return nil
}

// around passes on each building that may be within a distance of a position, east
// and north alike. The outline is valid only in the call. It returns how many it found.
func (m *Map) around(p *plane.Plane, centre motion.Vec, within float64, visit func(outline []motion.Vec)) (found int) {
	south, _ := p.Position(centre.Sub(motion.Vec{Y: within}))
	north, _ := p.Position(centre.Add(motion.Vec{Y: within}))
	var outline []motion.Vec
	var first int32
	for _, b := range m.buildings {
		corners := m.corners[first:b.end]
		if first = b.end; unit.Degrees(b.north) < south*spotsPerDegree || unit.Degrees(b.south) > north*spotsPerDegree ||
			math.Abs(corners[0].on(p).X-centre.X) > within+maxBuilding {
			continue
		}
		if found++; visit == nil {
			break
		}
		outline = outline[:0]
		for _, c := range corners {
			outline = append(outline, c.on(p))
		}
		visit(outline)
	}
	return found
}
