//go:build hwsim

//vm:options --icount

package selftest_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"cpsd/internal/ctl/selftest"
	"cpsd/internal/testbed"
)

func start(n *testbed.Node, args ...string) *testbed.Process {
	return n.Spawn("cpsctl", append([]string{"selftest", "--config", n.ConfigFile, "--for", "3s"}, args...)...)
}

func finish(t *testing.T, p *testbed.Process, status int, words ...string) {
	t.Helper()
	if got := p.Wait(time.Minute); got != status {
		t.Errorf("the exit status is %d, want %d", got, status)
	}
	t.Log("\n" + p.Log())
	for _, w := range words {
		if !strings.Contains(p.Log(), w) {
			t.Errorf("no %q in the output", w)
		}
	}
}

func pair(t *testing.T, other testbed.Settings) (bed *testbed.Bed, a, b *testbed.Node) {
	bed = testbed.New(t, testbed.Options{})
	return bed, bed.Add(testbed.Spec{Path: testbed.At(0), Fixed: true}), bed.Add(testbed.Spec{Path: testbed.At(5), Fixed: true, Settings: other})
}

func TestGoodCardsPassAndTheCountsAreTheMediums(t *testing.T) {
	bed, a, b := pair(t, testbed.Settings{"radio.send_path": "inject"})
	air := bed.Record()
	first := start(a)
	bed.Sleep(2 * time.Second)
	second := start(b, "--json")
	finish(t, first, 0, "broadcasts came at 6 Mb/s, as set", "unicasts came at 6 Mb/s, as set", "within their 2500 µs slots", "has no voice class")
	finish(t, second, 0, `"ok":true`, "it works, so set radio.short_backoff = true")

	var said struct{ Cards []selftest.Result }
	if err := json.Unmarshal([]byte(second.Log()), &said); err != nil {
		t.Fatal(err)
	}
	sent, reached := 0, 0
	for _, f := range air.Stop() {
		if f.Radio == a.Address && f.Destination() == b.Address {
			if sent++; f.Reached(b.Address) {
				reached++
			}
		}
	}
	if got := said.Cards[0].Unicast; got.Sent != sent || got.Received != reached || sent < 50 {
		t.Errorf("it counted %+v, and the medium %d of %d", got, reached, sent)
	}
}

func TestWrongRateAndWrongClockAreFound(t *testing.T) {
	_, a, b := pair(t, testbed.Settings{"radio.rate": 12})
	first, second := start(a), start(b)
	finish(t, first, 1, "came at 12 Mb/s, not at 6")
	finish(t, second, 1, "came at 6 Mb/s, not at 12")

	b.Configure(testbed.Settings{"radio.rate": nil, "clock.offset": "5ms"})
	first, second = start(a), start(b)
	finish(t, first, 1, "steady", "the clocks differ")
	finish(t, second, 1, "steady", "the clocks differ")
}

func TestCardsWithoutGoodClocksAgreeOverTheAir(t *testing.T) {
	_, a, b := pair(t, testbed.Settings{"clock.trust": false, "clock.offset": "31ms"})
	a.Configure(testbed.Settings{"clock.trust": false})
	first, second := start(a), start(b, "--json")
	finish(t, first, 0, "agreed on slot time over the air", "drift taken out")
	finish(t, second, 0, `"agreement":{"reached":true`)
}

func TestTwoCardsInOneMachineAndNoneAtAll(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	n := bed.Add(testbed.Spec{Path: testbed.At(0), Fixed: true, SecondRadio: true, Settings: testbed.Settings{"radio.short_backoff": true}})
	finish(t, start(n, testbed.Radio, testbed.ControlRadio), 0, "wlan0 got", "wlan1 got", "it works, as radio.short_backoff there needs")
	finish(t, start(n, "--wait", "1s"), 1, "heard no other card")
}
