// This program stands for a user's, written against release 496ff8c. It takes a
// fix from gpsd, runs two nodes there, and writes a frame through the gate.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

func main() {
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	var fix gpsd.Fix
	gpsd.NewClient(gpsd.Config{Address: os.Args[1]}).Run(ctx, func(f gpsd.Fix) { fix = f; stop() })
	fmt.Println("fix:", fix.Device, fix.Lat, fix.Lon, fix.Speed, fix.Track)

	for _, election := range []cps.Election{cps.Claims, cps.ONAMA} {
		twoNodes(election, cps.Position{Lat: fix.Lat, Lon: fix.Lon})
	}
	gate()

	_, err := ocb.Open(ocb.Config{Interface: "nocard0", Frequency: 5900, Width: 7, Rate: 6})
	var problem *ocb.Problem
	if !errors.As(err, &problem) {
		log.Fatal(err)
	}
	fmt.Println("a width of 7 MHz:", problem.Cause, problem.Fatal())
	fmt.Printf("18 dBm: %.1f mW\n", unit.DBm(18).Milliwatts())
}

func twoNodes(election cps.Election, at cps.Position) {
	cfg := cps.DefaultConfig()
	cfg.Election = election
	addresses := [2]cps.Address{{2, 0, 0, 0, 0, 1}, {2, 0, 0, 0, 0, 2}}
	positions := [2]cps.Position{at, {at.Lat + 0.001, at.Lon}}
	var nodes [2]*cps.Node
	var queued [2]bool
	for i := range nodes {
		var err error
		cfg.Address, cfg.Seed = addresses[i], uint64(i)
		nodes[i], err = cps.NewNode(cfg)
		check(err)
		check(nodes[i].SetKeys([][]byte{[]byte("an example, not a key")}))
		check(nodes[i].SetRequirement(cps.Requirement{0.8, 200}))
	}
	first := unit.InstantOf(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)).Slot(cfg.Slot)
	for slot := first; slot < first+6000; slot++ {
		now := slot.Start(cfg.Slot)
		for i, node := range nodes {
			if slot%40 == 0 {
				node.Locate(cps.Fix{At: now, Position: positions[i], HasSpeed: true})
				node.Offered(now, 1500)
				queued[i] = true
			}
			if beacon, ok := node.Advance(slot); ok {
				check(nodes[1-i].Hear(cps.Reception{At: now.Add(beacon.Offset + 500*time.Microsecond), From: addresses[i]}, beacon.Payload))
			}
			if queued[i] && node.Holds() {
				queued[i] = false
				node.Sent(1)
				nodes[1-i].Received(cps.Reception{At: now.Add(2200 * time.Microsecond), From: addresses[i]})
			}
		}
	}
	status, link, neighbor := nodes[0].Status(), nodes[0].Links()[0], nodes[0].Neighbors()[0]
	fmt.Printf("%s: silence %q, %d known, %d in conflict\n", neighbor.Election, status.Silence, status.Known, status.Conflicts)
	fmt.Printf("  from %v, %.0f m away: %.1f is %s\n", link.From, link.Distance, link.Target, link.Verdict)
	err := nodes[0].Hear(cps.Reception{At: (first + 6000).Start(cfg.Slot), From: cps.Address{2, 0, 0, 0, 0, 3}}, nil)
	fmt.Println("  an empty beacon is malformed:", errors.Is(err, cps.Malformed))
}

func gate() {
	timing := tdma.Timing{Slot: 2500 * time.Microsecond, Width: 10, Rate: 6}
	check(timing.Check())
	fmt.Println("1500 bytes last", timing.Airtime(1500))

	from, to, err := os.Pipe()
	check(err)
	defer to.Close()
	g := tdma.NewGate(tdma.GateConfig{Access: timing.Access(), Guard: tdma.Guard, Limits: tdma.Limits{Length: 4, Age: time.Minute}})
	defer g.Close()
	now := unit.InstantOf(time.Now())
	g.Enqueue(tdma.Frame{Socket: int(to.Fd()), Bytes: []byte("a frame"), Airtime: timing.Airtime(7), Broadcast: true})
	// A window for each 100 ms, so that a busy machine may miss some.
	buf := make([]byte, tdma.MaxFrame)
	for range 600 {
		now = max(now, unit.InstantOf(time.Now())).Add(10 * time.Millisecond)
		g.Grant(tdma.Window{now, now.Add(90 * time.Millisecond)})
		g.Commit()
		now = now.Add(90 * time.Millisecond)
		check(from.SetReadDeadline(now.Time()))
		if n, err := from.Read(buf); err == nil {
			fmt.Printf("through the gate: %s\n", buf[:n])
			return
		}
	}
	log.Fatal("the gate wrote nothing")
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
