package ego

import (
	"testing"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/unit"
)

const start = unit.Instant(1000 * time.Second)

var earth = plane.At(48, 11)

func noLeader(unit.Instant) (motion.State, bool) { return motion.State{}, false }

// locate gives a track a fix, so many tenths of a second after the start.
func locate(t *Track, tenths int, east float64, speed unit.MetresPerSecond) Change {
	fix := Fix{At: start.Add(time.Duration(tenths) * 100 * time.Millisecond), Speed: speed, Track: 90, HasSpeed: true, HasTrack: true}
	fix.Lat, fix.Lon = earth.Position(motion.Vec{X: east})
	return t.Locate(fix, Clock{Now: fix.At, Running: true}, noLeader)
}

func TestAJumpIsBelievedOnlyWhenItLasts(t *testing.T) {
	track := New(Options{Coast: 5 * time.Second})
	if c := locate(track, 0, 0, 0); c != (Change{Taken: true, Began: true}) {
		t.Fatalf("the first fix: %+v", c)
	}
	for tenths := 1; tenths <= 10; tenths++ {
		if c := locate(track, tenths, 900, 0); c != (Change{}) {
			t.Fatalf("after %d tenths: %+v", tenths, c)
		}
	}
	if c := locate(track, 11, 900, 0); c != (Change{Taken: true, Broke: true, Began: true}) {
		t.Errorf("after a second: %+v", c)
	}
}

func TestThePlaneFollowsTheNodeAndReportsItsShift(t *testing.T) {
	track := New(Options{Coast: 5 * time.Second})
	var shift motion.Vec
	for tenths := range 1001 {
		shift = shift.Add(locate(track, tenths, 3*float64(tenths), 30).Shift)
	}
	if pos := track.At(track.LastFix()).Pos; pos.Len() > planeRadius+10 || pos.Sub(shift).Sub(motion.Vec{X: 3000}).Len() > 5 {
		t.Errorf("after 3 km it is at %v, on a plane shifted by %v", pos, shift)
	}
}

func TestTheTrackIsLostAfterCoasting(t *testing.T) {
	track := New(Options{Coast: time.Second})
	locate(track, -1, 0, 0)
	locate(track, 0, 0, 0)
	for after, want := range map[time.Duration]bool{time.Second: false, time.Second + 1: true, -time.Minute: true} {
		if track.Lost(Clock{Now: start.Add(after), Running: true}) != want {
			t.Errorf("%v after the fix, lost is %t", after, !want)
		}
	}
}
