package cps_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
)

// Each run holds 1600 slot decisions, and 20 beacons made and heard by all.
func TestASettledFleetAllocatesNothing(t *testing.T) {
	long(t)
	for name, elections := range mixes {
		f := newFleet(t)
		for i := range 20 {
			f.setKeys(f.add(15*float64(i), elect(elections[i%len(elections)])), oldKey)
		}
		f.allowOverlap(func() { f.run(12 * time.Second) })
		if allocations := testing.AllocsPerRun(10, func() { f.run(200 * time.Millisecond) }); allocations > 0 {
			t.Errorf("%s: %v allocations in 200 ms", name, allocations)
		}
	}
}

func TestTheSameSeedGivesTheSameBeacons(t *testing.T) {
	record := func(ask bool) (air []byte) {
		f := newFleet(t)
		f.column(3)
		f.column(2, elect(cps.ONAMA))
		f.onBeacon, f.onOverlap = func(_ *car, payload []byte) { air = append(air, payload...) }, func(_, _ *car) {}
		for range 100 {
			f.run(35 * time.Millisecond)
			for _, c := range f.cars {
				if ask {
					_, _, _, _, _ = c.Status(), c.Neighbors(), c.Links(), c.Region(), c.Strangers()
					c.Slots()
				}
			}
		}
		return air
	}
	if air := record(false); len(air) == 0 || !slices.Equal(air, record(true)) {
		t.Error("two runs differ, in one of which the nodes were asked for their state")
	}
}

func TestANewRequirementReachesTheNeighboursAndKeepsTheLinks(t *testing.T) {
	f := movingColumn(t, 2)
	c, neighbour := f.cars[0], f.cars[1]
	before := f.link(neighbour, c).Sent
	if err := c.SetRequirement(cps.Requirement{Target: 0.95, Range: 100}); err != nil {
		t.Fatal(err)
	}
	f.carryOn(2*time.Second, f.cars...)
	if out, in := f.link(c, neighbour), f.link(neighbour, c); out.Target != 0.95 || in.Sent < before+15 {
		t.Errorf("the links are %+v and %+v", out, in)
	}
	if c.SetRequirement(cps.Requirement{Target: 1, Range: 100}) == nil {
		t.Error("a target of 1 is taken")
	}
}

func TestABadConfigurationIsRefusedWithItsCure(t *testing.T) {
	for words, spoil := range map[string]func(*cps.Config){
		"from 0.5 to 0.99":   func(c *cps.Config) { c.Requirement.Target = math.NaN() },
		"10 to 500 m":        func(c *cps.Config) { c.Requirement.Range = 50e3 },
		`"claims" or`:        func(c *cps.Config) { c.Election = "" },
		`"ukf"`:              func(c *cps.Config) { c.Tracking = "ekf" },
		"whole microseconds": func(c *cps.Config) { c.Slot = 0 },
		"lengthen the slot":  func(c *cps.Config) { c.Slot, c.Rate = cps.MinSlot, 3 },
		"10 or 20 MHz":       func(c *cps.Config) { c.Width = 40 },
		"no rate of 54":      func(c *cps.Config) { c.Rate = 54 },
		"must be positive":   func(c *cps.Config) { c.Coast = 0 },
		"set-cover":          func(c *cps.Config) { c.Without = []cps.Mechanism{"setcover"} },
	} {
		cfg := cps.DefaultConfig()
		spoil(&cfg)
		if _, err := cps.NewNode(cfg); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%v does not say %q", err, words)
		}
	}
}
