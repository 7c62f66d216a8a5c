package daemon

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
)

// noted returns what the daemon has noted for a reason, after it has looked at its counts.
func (p *replay) noted(reason string) string {
	p.judgeDaemon(&findings{}, p.now)
	if i := slices.IndexFunc(p.notes, func(n note) bool { return n.Reason == reason }); i >= 0 {
		return p.notes[i].Detail
	}
	return ""
}

func TestBeaconsThatKeepMissingAreReported(t *testing.T) {
	p := newReplay(t)
	p.missing, p.notes = true, nil
	p.second()
	p.second()
	if detail := p.noted("beacons_missed"); !strings.Contains(detail, "in a row have missed their slots") {
		t.Errorf("after two seconds without a beacon, it says %q", detail)
	}
}

func TestBeaconsThatMissNowAndThenAreNot(t *testing.T) {
	var d daemon
	var was control.Beacons
	for _, is := range []control.Beacons{{Missed: 2}, {Sent: 1, Missed: 6}, {Sent: 1, Missed: 8}} {
		d.noteMissedBeacons(was, is)
		was = is
	}
	if len(d.notes) > 0 {
		t.Errorf("it says %v", d.notes)
	}
}

func TestAnOverloadIsToldInFramesASecond(t *testing.T) {
	p := newReplay(t)
	p.noted("overloaded")
	p.now, p.overflows = p.now.Add(1250*time.Millisecond), 500
	if detail := p.noted("overloaded"); !strings.Contains(detail, " 400 frames a second") {
		t.Errorf("of 500 frames in 1.25 s, it says %q", detail)
	}
}
