//go:build hwsim

//vm:options --icount

package faults_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
)

func TestControlRadioCarriesTheBeaconsAndItsLossSilences(t *testing.T) {
	const controlFrequency = frequency + 20
	bed := testbed.New(t, testbed.Options{})
	settings := testbed.Settings{"frequency": frequency, "radio.control_frequency": controlFrequency}
	air := bed.Record()
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Fixed: true, SecondRadio: true, Settings: settings},
		testbed.Spec{Path: testbed.At(30), Fixed: true, SecondRadio: true, Settings: settings})
	a, b := car{nodes[0], nodes[0].StartLoad(load)}, car{nodes[1], nodes[1].StartLoad(load)}

	// The link is measured only if beacons and data are known to be of one node.
	bed.Await(30*time.Second, "a link that meets its target", func() bool { return b.Status().Links.Met == 1 })
	for _, f := range air.Stop() {
		if (f.EtherType() == cps.EtherType) != (f.Frequency == controlFrequency) {
			t.Fatalf("a frame of type %#x was sent on %d MHz", f.EtherType(), f.Frequency)
		}
	}
	if slots, err := a.Client().Slots(t.Context()); err != nil || len(slots.Uses) == 0 || slices.Contains(slots.Uses, cps.SlotControl) {
		t.Errorf("all slots should be for data (%v): %v", err, slots.Uses)
	}

	unblock := block(a.Node, testbed.ControlRadio)
	bed.Await(patience, "the loss to be named", func() bool {
		s := a.Status()
		return s.State == control.Silent && s.Reason == "radio_rfkill" && strings.Contains(s.Problems[0].Detail, testbed.ControlRadio)
	})
	heard := heardSince(a, b)
	if bed.Sleep(3 * time.Second); heard() > 0 {
		t.Errorf("%d frames were sent without a control channel", heard())
	}
	unblock()
	took := bed.Await(recoveryLimit, "frames to arrive again", func() bool { return heard() > 0 })
	t.Logf("recovered in %.1f s", took.Seconds())
}
