//go:build hwsim

//vm:options --icount

package faults_test

import (
	"errors"
	"fmt"
	"os/exec"
	"time"

	"github.com/vishvananda/netlink"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/faults"
	"cpsd/internal/testbed/medium"
	"cpsd/ocb"
	"cpsd/unit"
)

var radioFaults = []fault{
	{name: "the link is taken down", saysAfter: "radio_recovered", cause: func(w *world) func() {
		w.victim.Run("ip", "link", "set", testbed.Radio, "down")
		return nil
	}},
	{name: "rfkill is set", says: "radio_rfkill", effect: silences, cause: func(w *world) func() {
		return block(w.victim.Node, testbed.Radio)
	}},
	{name: "the radio is removed", says: "radio_missing", effect: silences, cause: func(w *world) func() {
		w.victim.UnplugRadio()
		return w.victim.PlugRadio
	}},
	{name: "the regulatory domain changes", says: "radio_forbidden", effect: stopsAll, cause: func(w *world) func() {
		w.setCountry("JP")
		return func() { w.setCountry("US") }
	}},
	{name: "two nodes share an address", says: "duplicate_address", cause: shareAddress},
	{name: "made-up senders", effect: carriesOn, cause: makeUpSenders},
}

// block sets rfkill on one radio.
func block(n *testbed.Node, radio string) (unblock func()) {
	set := func(soft int) {
		n.Run("sh", "-c", fmt.Sprintf(`for f in /sys/class/net/%s/phy80211/rfkill*/soft; do echo %d >"$f"; done`, radio, soft))
	}
	set(1)
	return func() { set(0) }
}

func (w *world) setCountry(code string) {
	w.t.Helper()
	if out, err := exec.CommandContext(w.t.Context(), "iw", "reg", "set", code).CombinedOutput(); err != nil {
		w.t.Fatalf("iw reg set: %v: %s", err, out)
	}
}

func shareAddress(w *world) func() {
	set := func(address medium.Address) {
		// The daemon may bring the link up again between the two calls.
		w.Await(patience, "the address to be set", func() (set bool) {
			w.victim.Do(func() error {
				link, err := netlink.LinkByName(testbed.Radio)
				set = err == nil && errors.Join(netlink.LinkSetDown(link), netlink.LinkSetHardwareAddr(link, address[:])) == nil
				return err
			})
			return set
		})
	}
	set(w.witness.Address)
	return func() {
		w.awaitWords(w.witness, "duplicate_address")
		w.Await(patience, "just one of the two to yield", func() bool {
			a, b := w.victim.Status(), w.witness.Status()
			return a.State == control.Sending && b.Reason == "duplicate_address" || b.State == control.Sending && a.Reason == "duplicate_address"
		})
		set(w.victim.Address)
	}
}

// makeUpSenders has a plain 802.11p station fill every table, with beacons that each relay many vehicles.
func makeUpSenders(w *world) func() {
	if w.plain == nil {
		w.plain = w.Add(testbed.Spec{Path: testbed.At(0), Fixed: true})
	}
	var radio *ocb.Radio
	w.plain.Do(func() (err error) {
		if radio, err = ocb.Open(ocb.Config{Interface: testbed.Radio, Frequency: frequency, Width: 10, Rate: 6, Power: 18}); err != nil {
			return err
		}
		return radio.Tend()
	})
	cfg := cps.DefaultConfig()
	cfg.Frequency = frequency
	crowd, err := faults.NewCrowd(cfg, origin)
	if err != nil {
		w.t.Fatal(err)
	}
	refused := func() uint64 { return w.victim.Status().Beacons.Rejected[cps.TableFull] }
	before := refused()
	stop := repeat(20*time.Millisecond, func() {
		_ = radio.Send(crowd.Frame(unit.InstantOf(time.Now()), 24)) // the victim's count tells
	})
	return func() {
		defer w.plain.Do(radio.Close)
		defer stop()
		w.Await(patience, "the victim's table to be full", func() bool { return refused() > before })
		w.checkLink(w.witness, w.victim, 0.5)
	}
}
