package traffic

import (
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"cpsd/unit"
)

// A Scene is built-in traffic: straight lanes, each with its own speed and no
// overtaking. Scenes are joined with append. The roads are full from the start,
// and vehicles come and go without end, each under a new id.
type Scene []Lane

// A Lane is a straight line along which vehicles pass.
type Lane struct {
	// Name and a number make the ids of its vehicles, as in "east0.17".
	Name    string
	X, Y    unit.Metres // its start
	Heading unit.Degrees
	Length  unit.Metres
	// Speed must be positive.
	Speed unit.MetresPerSecond
	// Spacing is the mean distance between vehicles at that speed.
	Spacing unit.Metres
	// FreeSpeed, if higher than Speed, is what vehicles speed up to from FreeFrom on.
	FreeSpeed unit.MetresPerSecond
	FreeFrom  unit.Metres
	// SlowFrom, if not zero, turns that round: they enter at FreeSpeed, and brake to have Speed from there on.
	SlowFrom unit.Metres
	// Count, if not zero, makes it a platoon of that many, evenly spaced, whose
	// last vehicle is at the lane's start at the time Start, when all appear.
	Count int
	Start time.Duration
}

// along returns how far a vehicle has come, and how fast it is, age seconds after entering.
func (l *Lane) along(age float64) (distance, speed float64) {
	if l.SlowFrom > 0 {
		return l.alongBraking(age)
	}
	slow, fast := float64(l.Speed), float64(l.FreeSpeed)
	free := age - float64(l.FreeFrom)/slow
	if fast <= slow || free <= 0 {
		return slow * age, slow
	}
	rising := min(free, (fast-slow)/acceleration)
	speed = slow + acceleration*rising
	return float64(l.FreeFrom) + (slow+speed)/2*rising + speed*(free-rising), speed
}

func (l *Lane) alongBraking(age float64) (distance, speed float64) {
	slow, end := float64(l.Speed), float64(l.SlowFrom)
	fast := min(float64(l.FreeSpeed), math.Sqrt(slow*slow+2*acceleration*end))
	braking := (fast - slow) / acceleration
	cruise := min(age, (end-(fast+slow)/2*braking)/fast)
	braking = min(braking, age-cruise)
	speed = fast - acceleration*braking
	return fast*cruise + (fast+speed)/2*braking + slow*(age-cruise-braking), speed
}

// Play returns the scene as a source that lasts for length, or for ever if that is zero.
func (s Scene) Play(seed uint64, length time.Duration) Source {
	p := &player{length: length}
	for i, lane := range s {
		f := &flow{Lane: lane, random: rand.New(rand.NewPCG(seed, uint64(i)))}
		if lane.Count > 0 {
			f.due = lane.Start.Seconds() - float64(lane.Count-1)*float64(lane.Spacing)/float64(lane.Speed)
		} else {
			f.due = -(float64(lane.Length) + f.random.Float64()*float64(lane.Spacing)) / float64(lane.Speed)
		}
		p.flows = append(p.flows, f)
	}
	return p
}

type player struct {
	flows       []*flow
	now, length time.Duration
	ended       bool
}

func (p *player) Length() time.Duration { return p.length }

func (p *player) Close() error { return nil }

func (p *player) Next() (Step, error) {
	if p.ended {
		return Step{}, io.EOF
	}
	step := Step{Time: p.now}
	for _, f := range p.flows {
		if p.now >= f.Start {
			step.Vehicles = f.appendVehicles(step.Vehicles, p.now.Seconds())
		}
	}
	p.now += sceneStep
	if p.length > 0 {
		p.ended, p.now = step.Time == p.length, min(p.now, p.length)
	}
	return step, nil
}

// A flow is a lane being played.
type flow struct {
	Lane
	random  *rand.Rand
	cars    []car // foremost first
	entered int
	due     float64 // when the next enters, in seconds
}

type car struct {
	id           string
	entry, phase float64
}

// slack is the mean free distance between vehicles. Half of it is random, and
// sway uses the rest.
func (f *flow) slack() float64 {
	if f.Count > 0 {
		return 0
	}
	return max(0, float64(f.Spacing)-carLength)
}

func (f *flow) appendVehicles(vehicles []Vehicle, now float64) []Vehicle {
	for f.due <= now && (f.Count == 0 || f.entered < f.Count) {
		f.cars = append(f.cars, car{f.Name + "." + strconv.Itoa(f.entered), f.due, 2 * math.Pi * f.random.Float64()})
		f.entered++
		f.due += (float64(f.Spacing) + f.slack()/2*(f.random.ExpFloat64()-1)) / float64(f.Speed)
	}
	for len(f.cars) > 0 {
		if distance, _ := f.along(now - f.cars[0].entry); distance <= float64(f.Length) {
			break
		}
		f.cars = f.cars[1:]
	}
	const angularSpeed = 2 * math.Pi / swayPeriod
	sway := min(maxSway, f.slack()/4, float64(f.Speed)/angularSpeed/2)
	east, north := math.Sincos(f.Heading.Radians())
	for _, c := range f.cars {
		distance, speed := f.along(now - c.entry)
		sin, cos := math.Sincos(angularSpeed*now + c.phase)
		distance += sway * sin
		vehicles = append(vehicles, Vehicle{
			ID: c.id,
			X:  f.X + unit.Metres(east*distance), Y: f.Y + unit.Metres(north*distance),
			Speed: unit.MetresPerSecond(speed + sway*angularSpeed*cos), HasSpeed: true,
			Heading: f.Heading, HasHeading: true,
		})
	}
	return vehicles
}
