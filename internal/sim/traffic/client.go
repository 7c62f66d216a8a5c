package traffic

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"cpsd/unit"
)

// invalidDouble is TraCI's value for the position of a vehicle that is off the road.
const invalidDouble = -1 << 30

// A traciClient follows a simulation over TraCI. Its times are those of the states
// read, as in a floating-car file: SUMO's clock is then one step further on.
type traciClient struct {
	conn           io.ReadWriter
	sumoStep, step time.Duration // SUMO's step, and ours
	begin, next    time.Duration
	// end is the configuration's, or negative. SUMO ignores it under TraCI.
	end        time.Duration
	idSet      idSet
	anyVehicle bool
	drained    bool
}

func (r *reply) seconds(variable byte) time.Duration {
	s := r.value(cmdGetSim, variable, typeDouble).double()
	if r.expect(math.Abs(s) <= maxSeconds); r.err != nil {
		return 0
	}
	return time.Duration(math.Round(s*1e3)) * time.Millisecond
}

func newTraCIClient(conn io.ReadWriter) (*traciClient, error) {
	r := request{}.command(cmdVersion, nil).exchange(conn)
	r.status(cmdVersion)
	r.open(cmdVersion)
	if api, name := r.int(), r.string(); r.err != nil {
		return nil, r.err
	} else if api < oldestAPI {
		return nil, fmt.Errorf("%.40q is too old: install SUMO 1.0 or later", name)
	}

	l := &traciClient{conn: conn, idSet: idSet{}}
	r = request{}.get(cmdGetSim, varTime, "").get(cmdGetSim, varStep, "").exchange(conn)
	l.begin, l.sumoStep = r.seconds(varTime), r.seconds(varStep)
	if r.expect(l.sumoStep > 0); r.err != nil {
		return nil, r.err
	}
	if err := checkStep(0, l.sumoStep); err != nil {
		return nil, err
	}
	l.next, l.step = l.begin, (finestStep + l.sumoStep - 1).Truncate(l.sumoStep)

	r = request{}.get(cmdGetSim, varEnd, "").exchange(conn)
	l.end = r.seconds(varEnd)
	if _, old := errors.AsType[refusal](r.err); old {
		// An older SUMO cannot tell its end: it then runs until its roads are empty.
		l.end, r.err = -1, nil
	}
	return l, r.err
}

// skipTo has the first step be at a time or just after it. SUMO simulates what comes before, unread.
func (l *traciClient) skipTo(t time.Duration) {
	if t > l.begin {
		l.next = l.begin + (t - l.begin + l.step - 1).Truncate(l.step)
	}
}

func (l *traciClient) origin() time.Duration { return l.begin }

func (l *traciClient) Length() time.Duration {
	if l.end <= l.begin {
		return 0
	}
	return (l.end - l.begin - 1).Truncate(l.step)
}

func (l *traciClient) Next() (Step, error) {
	if l.drained || l.end >= 0 && l.next >= l.end {
		if !l.anyVehicle {
			return Step{}, errors.New("no vehicle drove in the simulation: check its routes, begin and end, and --begin")
		}
		return Step{}, io.EOF
	}
	// A step must end its message: SUMO answers it only after the rest.
	r := request{}.stepTo((l.next + l.sumoStep).Seconds()).exchange(l.conn)
	if r.status(cmdStep); r.err != nil {
		return Step{}, r.err
	}
	ids, err := l.present()
	if err != nil {
		return Step{}, err
	}
	step := Step{Time: l.next - l.begin, Vehicles: make([]Vehicle, 0, len(ids))}
	l.next += l.step
	clear(l.idSet)
	for batch := range slices.Chunk(ids, vehiclesPerRequest) {
		if err := l.locate(batch, &step); err != nil {
			return Step{}, err
		}
	}
	return step, nil
}

// present lists the vehicles, and notes when no more are to come.
func (l *traciClient) present() ([]string, error) {
	r := request{}.get(cmdGetSim, varExpected, "").get(cmdGetVehicle, varIDList, "").exchange(l.conn)
	l.drained = r.value(cmdGetSim, varExpected, typeInt).int() == 0 && l.end < 0
	n := r.value(cmdGetVehicle, varIDList, typeStrings).int()
	if n > MaxVehicles {
		return nil, errCrowded
	}
	var ids []string
	for ; n > 0 && r.err == nil; n-- {
		ids = append(ids, r.string())
	}
	return ids, r.err
}

func (l *traciClient) locate(ids []string, step *Step) error {
	var q request
	for _, id := range ids {
		for _, variable := range []byte{varPosition, varSpeed, varAngle} {
			q = q.get(cmdGetVehicle, variable, id)
		}
	}
	r := q.exchange(l.conn)
	for _, id := range ids {
		v := Vehicle{ID: id, HasSpeed: true, HasHeading: true}
		v.X = unit.Metres(r.value(cmdGetVehicle, varPosition, typePosition).double())
		v.Y = unit.Metres(r.double())
		v.Speed = unit.MetresPerSecond(r.value(cmdGetVehicle, varSpeed, typeDouble).double())
		v.Heading = bearing(unit.Degrees(r.value(cmdGetVehicle, varAngle, typeDouble).double()))
		if r.err != nil {
			return r.err
		}
		if v.X == invalidDouble {
			continue
		}
		if err := l.idSet.add(v); err != nil {
			return err
		}
		step.Vehicles, l.anyVehicle = append(step.Vehicles, v), true
	}
	return nil
}
