package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"cpsd/cps"
	"cpsd/internal/buildings"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// Outlines are buildings, in the traffic's metres.
type Outlines = [][]world.Point

// A layout is a run's buildings: those in the channel, and those on the nodes' map.
type layout struct {
	standing, mapped Outlines

	// placer places degrees beside a trace in degrees, and is nil for other traffic.
	placer func(lon, lat float64) (world.Point, bool)
	// projection is that of the traffic's metres, if anything has told it.
	projection *buildings.Projection
}

// layOut reads the buildings that the settings name.
func (s Settings) layOut(source *traffic.Started) (*layout, error) {
	l := &layout{placer: source.Placer()}
	var err error
	switch {
	case s.SUMO != "" && (!s.NoBuildings || s.Map != ""):
		err = l.readScenario(s.SUMO, s.Buildings == "" && !s.NoBuildings)
	case s.Buildings == "" && !s.NoBuildings:
		l.standing = s.Blocks()
	}
	if err == nil && s.Buildings != "" {
		l.standing, err = l.read(s.Buildings)
	}
	if err == nil && s.Map != "" {
		l.mapped, err = l.read(s.Map)
	} else if s.TrueMap {
		l.mapped = l.standing
	}
	if err == nil && (s.TrueMap || s.Reflections) && len(l.standing) == 0 {
		err = errors.New("--true-map and --reflections need buildings: give --buildings, or --road town")
	}
	return l, err
}

func (l *layout) readScenario(config string, withBuildings bool) error {
	scenario, err := buildings.OpenScenario(config)
	if l.projection = scenario.Projection; err != nil || !withBuildings {
		return err
	}
	for _, path := range scenario.Additional {
		outlines, err := l.read(path)
		if err != nil && !errors.Is(err, buildings.ErrNone) {
			return fmt.Errorf("%w; or give --no-buildings", err)
		}
		l.standing = append(l.standing, outlines...)
	}
	return nil
}

// read returns a file's buildings, which is not nil even if all are too far away to be placed.
func (l *layout) read(path string) (Outlines, error) {
	f, err := buildings.Open(path)
	if err != nil {
		return nil, err
	}
	l.projection = cmp.Or(l.projection, f.Projection)
	own := cmp.Or(f.Projection, l.projection)
	switch {
	case l.placer != nil && len(f.InMetres) > 0 && own == nil:
		return nil, fmt.Errorf("%s is in metres with no <location> in UTM, and the trace is in degrees: write it with polyconvert --proj.plain-geo, or give a trace in metres", path)
	case l.placer == nil && len(f.InDegrees) > 0 && l.projection == nil:
		return nil, fmt.Errorf("%s is in degrees, the traffic is in metres, and no <location> in UTM relates the two: convert it with polyconvert --net-file NETWORK, or give --sumo or a trace in degrees", path)
	}
	outlines := Outlines{}
	for i, o := range slices.Concat(f.InMetres, f.InDegrees) {
		placed := make([]world.Point, 0, len(o))
		for _, p := range o {
			if at, ok := l.place(p, i >= len(f.InMetres), own); ok {
				placed = append(placed, at)
			}
		}
		if len(placed) == len(o) {
			outlines = append(outlines, placed)
		}
	}
	return outlines, nil
}

// place returns a point of a file, whose metres are those of own, in the traffic's metres.
func (l *layout) place(p buildings.Point, inDegrees bool, own *buildings.Projection) (world.Point, bool) {
	switch {
	case l.placer != nil && inDegrees:
		return l.placer(p.X, p.Y)
	case l.placer != nil:
		p = own.Degrees(p)
		return l.placer(p.X, p.Y)
	case inDegrees:
		p = l.projection.Metres(p)
	}
	at := world.Point{X: unit.Metres(p.X), Y: unit.Metres(p.Y)}
	return at, at.Distance(world.Point{}) < 1e8 // UTM has no value a quarter of the way round the Earth
}

// nodesMap returns the map as the nodes' receivers would place it, or nil.
func (l *layout) nodesMap(gnss *mac.GNSS) *cps.Map {
	if l.mapped == nil {
		return nil
	}
	m := new(cps.Map)
	for _, o := range l.mapped {
		corners := make([]cps.Position, len(o))
		for i, p := range o {
			corners[i] = gnss.Position(p)
		}
		m.Add(corners)
	}
	return m
}

// warnings tell of buildings that cannot be those of the vehicles on the road.
func (l *layout) warnings(w *world.World) []string {
	const near = 1000
	if l.standing == nil || len(w.Vehicles()) == 0 || slices.ContainsFunc(w.Vehicles()[:min(len(w.Vehicles()), 100)], func(v *world.Vehicle) bool {
		return slices.ContainsFunc(l.standing, func(o []world.Point) bool { return o[0].Distance(v.At(w.Now())) < near })
	}) {
		return nil
	}
	return []string{"no building stands within a kilometre of the vehicles: check that the buildings are those of this traffic"}
}
