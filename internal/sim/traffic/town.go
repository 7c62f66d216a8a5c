package traffic

import (
	"cmp"
	"strconv"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Town is a square grid of streets, each with one lane each way. Vehicles neither turn
// nor stop. perKm counts those of both lanes.
func Town(side unit.Metres, perKm float64, speed unit.MetresPerSecond) Scene {
	var s Scene
	for i := range int(side/blockPitch) + 1 {
		street, number := blockPitch*unit.Metres(i), strconv.Itoa(i)
		for _, l := range []Lane{
			{Name: "east", Y: street - laneWidth/2, Heading: 90}, {Name: "west", X: side, Y: street + laneWidth/2, Heading: 270},
			{Name: "north", X: street + laneWidth/2}, {Name: "south", X: street - laneWidth/2, Y: side, Heading: 180},
		} {
			l.Name, l.Length, l.Spacing = l.Name+number, side, unit.Metres(2000/perKm)
			l.Speed = speed * unit.MetresPerSecond(0.9+0.1*float64(i%3))
			s = append(s, l)
		}
	}
	return s
}

// Blocks returns the buildings of the built-in road. Only the town has any.
func (s Spec) Blocks() (blocks [][]world.Point) {
	if s.Road != "town" {
		return nil
	}
	const size = blockPitch - streetWidth
	count := int(cmp.Or(s.RoadLength, town.length) / blockPitch)
	for i := range count * count {
		x, y := blockPitch*unit.Metres(i%count)+streetWidth/2, blockPitch*unit.Metres(i/count)+streetWidth/2
		blocks = append(blocks, []world.Point{{X: x, Y: y}, {X: x + size, Y: y}, {X: x + size, Y: y + size}, {X: x, Y: y + size}})
	}
	return blocks
}
