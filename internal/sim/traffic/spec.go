package traffic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"cpsd/unit"
)

// A Spec names a source. The zero Spec is the built-in highway. Its tags make
// it a set of flags when it is embedded in a kong command.
type Spec struct {
	Trace       string        `json:"trace,omitempty" placeholder:"FILE" help:"SUMO's floating-car XML or CSV, or ns-2 mobility, plain or gzipped."`
	Coordinates Coordinates   `json:"coordinates,omitempty" placeholder:"metres|lonlat" help:"What the trace's x and y are, where the file does not show it."`
	SUMO        string        `json:"sumo,omitempty" name:"sumo" placeholder:"FILE.sumocfg" help:"Run SUMO on this configuration, and follow it over TraCI."`
	Begin       time.Duration `json:"begin_ns,omitempty" placeholder:"TIME" bare:"s" help:"Start at this time of the trace's or SUMO's clock, such as 07:30:00. By default with the traffic."`
	Road        string        `json:"road,omitempty" placeholder:"NAME" help:"Built-in traffic: highway (the default), rural, jam, queue, border, crossing, platoons or town."`
	RoadLength  unit.Metres   `json:"road_length_m,omitempty" placeholder:"METRES" help:"Length of the built-in road."`
	Density     float64       `json:"density_per_km,omitempty" placeholder:"PER-KM" help:"Vehicles on each kilometre of the built-in road, all lanes together."`
}

// String names the source for a heading.
func (s Spec) String() string {
	name := cmp.Or(s.Trace, s.SUMO, "built-in "+cmp.Or(s.Road, "highway"))
	if s.RoadLength != 0 {
		name += fmt.Sprintf(", %g m", s.RoadLength)
	}
	if s.Density != 0 {
		name += fmt.Sprintf(", %g vehicles/km", s.Density)
	}
	return name
}

// Check reports a Spec that contradicts itself. It opens no file.
func (s Spec) Check() error {
	builtIn := s.Road != "" || s.RoadLength != 0 || s.Density != 0
	switch {
	case s.Trace != "" && s.SUMO != "":
		return errors.New("give --trace or --sumo, not both")
	case builtIn && s.Trace+s.SUMO != "":
		return errors.New("--road, --road-length and --density shape the built-in traffic: leave them out with --trace or --sumo")
	case s.Begin < 0:
		return fmt.Errorf("--begin is %v: give 0s or more", s.Begin)
	case s.Begin > 0 && s.Trace+s.SUMO == "":
		return errors.New("--begin is a time of recorded traffic: give it with --trace or --sumo")
	case s.Coordinates != Detect && s.Trace == "":
		return errors.New("--coordinates describes a file: give it with --trace")
	}
	_, err := s.scene()
	return err
}

// Open starts the source. The seed varies the built-in roads. duration is how
// much the run will need, or zero for all there is: a minute, of a built-in road.
func (s Spec) Open(ctx context.Context, seed uint64, duration time.Duration) (Source, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	switch {
	case s.Trace != "":
		if duration > 0 {
			duration += s.Begin
		}
		return OpenTrace(s.Trace, s.Coordinates, duration)
	case s.SUMO != "":
		return startSUMO(ctx, s.SUMO, s.Begin)
	}
	scene, err := s.scene()
	return scene.Play(seed, cmp.Or(duration, sceneLength)), err
}

func (s Spec) scene() (Scene, error) {
	const maxLength, maxDensity = 100_000, 2 * lanesEachWay * 1000 / carLength
	switch {
	case s.RoadLength != 0 && !(s.RoadLength >= 100 && s.RoadLength <= maxLength):
		return nil, fmt.Errorf("the road's length is %g m: give 100 to %d m", s.RoadLength, maxLength)
	case s.Density != 0 && !(s.Density >= 1 && s.Density <= maxDensity):
		return nil, fmt.Errorf("the density is %g: give 1 to %g vehicles a kilometre", s.Density, maxDensity)
	}
	sized := func(r roadSize) (unit.Metres, float64, unit.MetresPerSecond) {
		return cmp.Or(s.RoadLength, r.length), cmp.Or(s.Density, r.perKm), r.speed
	}
	switch s.Road {
	case "", "highway":
		return Road(sized(highway)), nil
	case "rural":
		return Road(sized(rural)), nil
	case "jam":
		return Road(sized(jam)), nil
	case "crossing":
		length, perKm, speed := sized(crossing)
		if 2*perKm*float64(length)/1000 > MaxVehicles {
			return nil, fmt.Errorf("the crossing would pass the limit of %d vehicles: shorten it", MaxVehicles)
		}
		return Crossing(length, perKm, speed), nil
	case "town":
		side, perKm, speed := sized(town)
		if side < blockPitch || side > maxTownSide {
			return nil, fmt.Errorf("the town's side is %g m: give a --road-length of %g to %g m", side, blockPitch, maxTownSide)
		}
		if streets := 2 * float64(side/blockPitch+1); streets*perKm*float64(side)/1000 > MaxVehicles {
			return nil, fmt.Errorf("the town would pass the limit of %d vehicles: shorten it", MaxVehicles)
		}
		return Town(side, perKm, speed), nil
	case "queue", "border":
		if s.Density != 0 {
			return nil, fmt.Errorf("the %s has its own density: leave out --density", s.Road)
		} else if s.Road == "border" {
			return Border(cmp.Or(s.RoadLength, 3000)), nil
		}
		return Queue(cmp.Or(s.RoadLength, 2000) / 2), nil
	case "platoons":
		if s.Density != 0 || s.RoadLength != 0 {
			return nil, errors.New("the platoons have their own size: leave out --density and --road-length")
		}
		return Platoons(30, sceneLength/2), nil
	}
	return nil, fmt.Errorf("there is no built-in road %q: choose highway, rural, jam, queue, border, crossing, platoons or town", s.Road)
}
