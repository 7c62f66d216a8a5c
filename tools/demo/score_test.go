package main

import (
	"net/netip"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cpsd/internal/phy/world"
	"cpsd/internal/testbed/loadgen"
	"cpsd/unit"
)

func TestScoreCountsLinksInRangeWithEnoughFrames(t *testing.T) {
	const start, period = unit.Instant(time.Hour), 20 * time.Millisecond
	const linkFrames, delay = 200, 4 * time.Millisecond
	var cars []carLog
	for i, east := range []unit.Metres{0, 100, -140, 400} {
		cars = append(cars, carLog{
			address:  netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}),
			position: func(time.Time) world.Point { return world.Point{X: east} },
		})
	}
	for n := range 250 { // the last 50 are after the window
		at := start.Add(time.Duration(n) * period)
		received := loadgen.Reception{From: cars[0].address, Number: n, At: at.Add(delay)}
		cars[0].log.Sent = append(cars[0].log.Sent, at)
		cars[1].log.Received = append(cars[1].log.Received, received, received) // a copy counts once
		cars[3].log.Received = append(cars[3].log.Received, received)           // out of range
		if n < 50 || n >= 90 {
			cars[2].log.Received = append(cars[2].log.Received, received)
		}
		if n < linkFrames-1 {
			cars[1].log.Sent = append(cars[1].log.Sent, at) // too few for a link
		}
	}
	got := window{from: start, to: start.Add(200 * period), stretch: 2, minFrames: linkFrames}.score(cars)
	want := result{PDR: 0.9, LinksOK: 0.5, Links: 2, LinksMet: 1, Delivered: 90, WorstGap: 410, Delay: 2, Stretch: 2}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestNeighborsInTheColumnStayInRange(t *testing.T) {
	for car := range vehicles - 1 {
		for d := time.Duration(0); d < time.Minute; d += 100 * time.Millisecond {
			if gap := path(car)(d).Distance(path(car + 1)(d)); gap > linkRange {
				t.Fatalf("car %d is %.0f m behind the next at %v", car, gap, d)
			}
		}
	}
}
