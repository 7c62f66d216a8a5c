package drive_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"cpsd/internal/phy/channel"
	"cpsd/internal/record"
	"cpsd/internal/sim"
	"cpsd/internal/sim/drive"
)

func figures(t testing.TB, files ...[]byte) (*drive.Drive, drive.Figures) {
	t.Helper()
	d, err := drive.Read(t.Context(), save(t, files...))
	if err != nil {
		t.Fatal(err)
	}
	return d, d.Figures()
}

// passing has one car drive past another, whose clock has lost the date.
func passing(t testing.TB, p channel.Params) (r *road, a, b *car) {
	t.Helper()
	r = newRoad(t, p)
	return r, r.add("a", "cps", 0, 0, 0), r.add("b", "cps", -30*365*24*time.Hour, -600, 5)
}

func (r *road) wantTruth(t *testing.T, m drive.MAC, within float64) {
	t.Helper()
	for _, b := range m.Bins {
		i := int(b.From / 25)
		if truth := float64(r.delivered[i]) / float64(r.sent[i]); b.To <= 225 && math.Abs(b.Delivery.Value-truth) > within {
			t.Errorf("from %g m it finds %+v of %d, and %.3f arrived", b.From, b.Delivery, b.Sent, truth)
		}
	}
	if len(m.Bins) < 9 {
		t.Errorf("it has only %d bins", len(m.Bins))
	}
}

func TestDeliveryAndDelayAreTrueWhateverTheClocksSay(t *testing.T) {
	r, a, b := passing(t, channel.Reference())
	r.dropEvery = 4
	r.run(240 * time.Second)
	_, f := figures(t, b.file, a.file, a.file)
	r.wantTruth(t, f.MACs[0], 0.01)
	got, delay := f.MACs[0].InRange, 1000*(waited+mode.AIFS()+mode.Airtime(300)).Seconds()
	if math.Abs(got.OfOffered-0.75*got.Delivery.Value) > 0.005 || math.Abs(got.Delay.Value-delay) > 0.15 || len(f.Nodes) != 2 || len(f.Warnings) > 0 {
		t.Errorf("got %+v with %+v, from %+v, and %v; the delay was %g", got, got.Delay, f.Nodes, f.Warnings, delay)
	}
}

func TestIntervalsHoldTheTruth(t *testing.T) {
	held, all := 0, 0
	r := newRoad(t, channel.Reference())
	for range 60 {
		r.cars, r.now = nil, 0
		a, b := r.add("a", "cps", 0, 0, 0), r.add("b", "cps", 0, 240, 0)
		r.run(20 * time.Second)
		_, f := figures(t, a.file, b.file)
		e, truth := f.MACs[0].Bins[0].Delivery, r.channel.Delivery(240, r.channel.Mean(240), 0)
		if all++; e.Low <= truth && truth <= e.High && e.High-e.Low < 0.2 {
			held++
		}
	}
	if held < all*9/10 {
		t.Errorf("%d of %d held it", held, all)
	}
}

func TestFramesThatAreAllAlikeAreToldApartByTheirTimes(t *testing.T) {
	r := newRoad(t, channel.Reference())
	a, b := r.add("a", "cps", 0, 0, 0), r.add("b", "cps", 20*time.Millisecond, -300, 5)
	r.same = true
	r.run(120 * time.Second)
	_, f := figures(t, a.file, b.file)
	r.wantTruth(t, f.MACs[0], 0.01)
}

func TestOneRecordingCountsItsNeighboursByTheirBeacons(t *testing.T) {
	r := newRoad(t, channel.Reference())
	a := r.add("a", "cps", 0, 0, 0)
	a.runCore(t)
	r.add("b", "cps", 0, -300, 1).runCore(t)
	r.run(600 * time.Second)
	_, f := figures(t, a.file)
	r.wantTruth(t, f.MACs[0], 0.04) // the truth has both directions
	if len(f.MACs) != 1 || f.MACs[0].Name != "cps, by beacons" {
		t.Errorf("got %+v", f.MACs)
	}
}

func TestTheFitAndTheTraceGiveTheSimulatorThatRoad(t *testing.T) {
	p := channel.Reference()
	p.Power, p.MidExponent, p.FarExponent, p.Noise = 22, 2.5, 3.1, -94
	r := newRoad(t, p)
	a, b := r.add("a", "cps", 0, 0, 0), r.add("b", "cps", time.Hour, -600, 1)
	r.run(1200 * time.Second)
	d, f := figures(t, a.file, b.file)
	if c := f.Channel; math.Abs(float64(c.Power-p.Power)) > 1 || math.Abs(c.MidExponent-2.5) > 0.15 || math.Abs(c.FarExponent-3.1) > 0.4 || c.Shadowing > 2 || math.Abs(float64(c.Noise-p.Noise)) > 1 {
		t.Errorf("got %+v", c)
	}
	var trace bytes.Buffer
	if err := d.WriteTrace(&trace); err != nil {
		t.Fatal(err)
	}
	var s sim.Settings
	flags := append(strings.Fields(f.Channel.Flags), "--mac", "80211p", "--duration", "20m", "--trace", save(t, trace.Bytes())[0])
	if _, err := kong.Must(&s, kong.WithHyphenPrefixedParameters(true)).Parse(flags); err != nil {
		t.Fatal(err)
	}
	simulated, err := s.Run(t.Context(), sim.Options{})
	if drove := f.MACs[0].InRange.Delivery.Value; err != nil || math.Abs(simulated.PDR-drove) > 0.02 {
		t.Errorf("the drive delivered %g, and the simulator %g with %v: %v", drove, simulated.PDR, flags, err)
	}
}

func TestAGapACutAndASilenceAreToldAndTextStaysText(t *testing.T) {
	const markup = `<script>alert(1)</script>`
	r := newRoad(t, channel.Reference())
	a, b := r.add(markup, "=cmd()", 0, 0, 0), r.add("b", "csma", 0, 20, 0)
	r.run(10 * time.Second)
	before := len(b.file)
	r.run(10 * time.Second)
	b.file, _ = b.file[:before], b.sink.Take(nil)
	b.Gap()
	a.Standing(record.Standing{State: "silent", Reason: "no_fix", OnAir: true, Problems: []record.Problem{{Reason: "no_fix", Detail: markup}}})
	r.run(3 * time.Second)
	a.Standing(record.Standing{State: "sending", OnAir: true})
	r.run(time.Second)
	d, f := figures(t, a.file[:len(a.file)-5], b.file)
	if s := f.Silences; len(s) != 1 || s[0].Reason != "no_fix" || math.Abs(s[0].From-20) > 0.1 || math.Abs(s[0].Seconds-3) > 0.1 || len(f.Warnings) != 2 {
		t.Errorf("got %+v and %q", s, f.Warnings)
	}
	if slices.ContainsFunc(f.Links, func(l drive.Link) bool { return l.Delivery < 0.99 }) || len(f.Links) != 2 {
		t.Errorf("the gap counts as loss: %+v", f.Links)
	}
	var page, csv strings.Builder
	if err := errors.Join(d.WriteHTML(&page, f), f.Table().WriteCSV(&csv)); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(page.String(), "<script") || !strings.Contains(page.String(), "&lt;script") || strings.Contains(csv.String(), "\n=") {
		t.Error("a recording's text is markup or a formula")
	}
}

func FuzzReport(f *testing.F) {
	r, a, b := passing(f, channel.Reference())
	b.east = a.east
	b.runCore(f)
	r.run(time.Second)
	f.Add(a.file)
	f.Fuzz(func(t *testing.T, file []byte) {
		d, err := drive.Read(t.Context(), save(t, file, b.file))
		if err != nil {
			return
		}
		_ = d.WriteTrace(io.Discard) // there may be no track
		if got := d.Figures(); got.Start.Year() < 10_000 {
			if err := errors.Join(json.NewEncoder(io.Discard).Encode(got), d.WriteHTML(io.Discard, got)); err != nil {
				t.Error(err)
			}
		}
	})
}
