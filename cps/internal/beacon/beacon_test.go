package beacon

import (
	"math/rand/v2"
	"testing"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const start unit.Slot = 1_000_000

var cal = calendar.New(2500*time.Microsecond, false)

type atOrigin struct{}

func (atOrigin) At(t unit.Instant) motion.State { return motion.State{At: t} }

// among returns the schedule of a node with so many vehicles close by.
func among(vehicles int) *Schedule {
	t := table.New(&cal, [6]byte{1}, table.Options{})
	for i := range vehicles {
		t.Add([6]byte{2, byte(i)}).Want = 1
	}
	return NewSchedule(&cal, t, atOrigin{}, 150, rand.New(rand.NewPCG(1, 1)))
}

func TestBeaconsKeepToTheirAnnouncedTurnsAndSlowDownInACrowd(t *testing.T) {
	for vehicles, want := range map[int]time.Duration{0: minInterval, 49: time.Second} {
		s, ends, sent := among(vehicles), 0, 0
		for slot, announced := start, unit.Slot(0); sent < 10; slot++ {
			turn, due := s.Due(slot)
			if !due {
				continue
			}
			if !cal.IsControl(slot) || ends > 0 && slot != announced {
				t.Errorf("a beacon in slot %d, announced for %d", slot, announced)
			}
			if sent++; turn.EndsDiscovery {
				ends++
			}
			s.Reserve(slot, false, 0)
			_, announced = s.Next()
		}
		if ends != 1 || s.Interval() != want {
			t.Errorf("among %d: discovery ends %d times, and the interval is %v", vehicles, ends, s.Interval())
		}
	}
}

func TestDiscoveryLastsWhileRecordsAreNews(t *testing.T) {
	s, slot := among(0), start
	for turn := (Turn{}); !turn.EndsDiscovery; slot++ {
		s.NoteRecord(true)
		turn, _ = s.Due(slot)
	}
	if took := time.Duration(slot-start) * cal.Slot; took < maxDiscovery || took > maxDiscovery+minInterval {
		t.Errorf("it took %v", took)
	}
}

func TestARecordThatIsTooLongLosesPendingClaimsFirst(t *testing.T) {
	r := wire.Record{Requirement: wire.Requirement{Target: 0.9, Range: 150}}
	for slot := uint16(1); slot < 800; slot += 2 {
		r.Claims = append(r.Claims, wire.Claim{Slot: slot, Pending: slot > 20})
	}
	var c Composer
	c.Begin(120, nil, nil)
	c.OwnRecord([6]byte{1}, &r)
	if size := len(c.Finish(wire.Header{})); size > 120 || len(r.Claims) <= 10 || r.Claims[9].Pending {
		t.Errorf("%d bytes, with the claims %v", size, r.Claims)
	}
}
