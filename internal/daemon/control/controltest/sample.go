package controltest

import (
	"math"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/unit"
)

const slot = 2500 * time.Microsecond

// Sample returns the reports of a sending node, with a link of each verdict.
func Sample() Reports {
	now := time.Date(2026, 5, 4, 9, 30, 0, 0, time.UTC)
	var neighbors []cps.Neighbor
	for i, at := range []cps.Offset{{East: 40}, {East: -70, North: 60}, {East: 110, North: -45}, {East: -140}, {East: 300, North: 130}} {
		distance := unit.Metres(math.Round(math.Hypot(float64(at.East), float64(at.North))))
		neighbors = append(neighbors, cps.Neighbor{
			Address: cps.Address{2, 0, 0, 0, byte(i + 1), 0}, Offset: at, Distance: distance, Speed: 25, Track: 90,
			Age: 200 * time.Millisecond, Direct: true, Signal: -55 - unit.DBm(int(distance)/5), Conflict: true, Election: cps.Claims, SlotsHeld: 10,
		})
	}
	neighbors[4].Direct, neighbors[4].Signal, neighbors[4].Conflict = false, 0, false
	links := []cps.Link{
		{Sent: 200, Received: 199, Low: 0.972, High: 0.999, Verdict: cps.Met, Radius: 120},
		{Sent: 3, Received: 3, Low: 0.438, High: 1, Verdict: cps.Unknown, Radius: 210},
		{Sent: 200, Received: 160, Low: 0.739, High: 0.85, Verdict: cps.Below, Radius: 290},
		{Sent: 200, Received: 0, Low: 0, High: 0.019, Verdict: cps.Unattainable, Radius: 450},
	}
	for i := range links {
		l := &links[i]
		l.From, l.Distance, l.Target, l.Window, l.Origin = neighbors[i].Address, neighbors[i].Distance, 0.9, 20*time.Second, cps.Controller
	}
	return Reports{status(now, links), control.NeighborsOf(now, neighbors), control.LinksOf(now, links), control.SlotsOf(now, slot, 711_154_800_000, slots())}
}

func slots() []cps.SlotUse {
	uses := make([]cps.SlotUse, 120)
	for i := range uses {
		switch {
		case i%20 == 0:
			uses[i] = cps.SlotControl
		case i%40 == 7:
			uses[i] = cps.SlotOurs
		case i == 33:
			uses[i] = cps.SlotAnnounced
		case i%10 == 2:
			uses[i] = cps.SlotOthers
		default:
			uses[i] = cps.SlotFree
		}
	}
	return uses
}

func status(now time.Time, links []cps.Link) control.Status {
	const µs, ms = time.Microsecond, time.Millisecond
	s := control.Status{
		Time: now, Version: "1.0.0", Uptime: 754, State: control.Sending, MAC: "cps",
		Radio: control.Radio{
			Interface: "wlan0", Address: "02:00:00:00:00:00", Driver: "ath9k", SendPath: "ocb", OnAir: true,
			Frequency: 5900, Width: 10, Rate: 6, Power: 18,
		},
		TAP:      control.TAP{Name: "cps0", MTU: 1500},
		Position: control.Position{Source: "gpsd", Device: "/dev/ttyACM0"},
		Clock:    control.Clock{Error: new(control.SecondsOf(4 * µs)), RealTime: true},
		Schedule: control.Schedule{Access: cps.AccessNeeded, Election: cps.Claims, Slot: control.SecondsOf(slot), Stretch: 1, Target: 0.9, Range: 150},
		Frames: control.Frames{
			Offered: 1024, Sent: 1000, Queued: 1, Dropped: map[string]uint64{"expired": 3, "silent": 20, "queue_full": 0},
			SlotsSkipped: 2, Received: 3800, Discarded: map[string]uint64{"tap_down": 0},
		},
		Beacons:    control.Beacons{Sent: 700, Missed: 1, Keys: 1},
		Lateness:   control.NewHistogram([]time.Duration{50 * µs, 100 * µs, ms}, []uint64{900, 98, 1, 1}, 31*ms, 3*ms),
		QueueDelay: control.NewHistogram([]time.Duration{10 * ms, 100 * ms}, []uint64{800, 200}, 12*time.Second, 95*ms),
	}
	s.RecentQueueDelay = new(control.NewHistogram([]time.Duration{10 * ms, 100 * ms}, []uint64{100, 0}, 450*ms, 10*ms))
	s.SetCore(cps.Status{
		Position: cps.Position{Lat: 48.1374, Lon: 11.5755}, FixAge: 80 * ms, Known: 5, Conflicts: 4, SlotsHeld: 10, SlotsWanted: 10,
		Sending: cps.SendingCrowded, Load: 0.42, Part: slot / 4,
		Radius: 310, Reach: 450, BeaconInterval: time.Second, BeaconsHeard: 2800, Rejected: map[cps.Rejection]uint64{cps.Malformed: 2},
	}, links, nil)
	return s
}
