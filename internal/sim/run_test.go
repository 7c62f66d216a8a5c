package sim_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/internal/sim"
)

// oddities are flags that any run may have, in any combination.
var oddities = []string{
	"--election onama", "--control-radio", "--tracking hold", "--cut-control 1s-2s", "--timing random", "--timing periodic",
	"--plain-share 0.4", "--other-share 0.5 --other-range 300 --other-target 0.99", "--range 10", "--target 0.5",
	"--payload 1 --slot 1ms", "--rate 0.1", "--rate 100", "--far-exponent 1", "--far-exponent-at 1s=8", "--power -20",
	"--no-fading", "--keen-sense all", "--shadowing 12", "--position-error 100 --position-memory 5s", "--clock-error 3ms",
	"--access slots", "--backoff long", "--send-share 0.3", "--load-at 1s=0.1,2s=1", "--places", "--correlation", "--interval 100ms", "--road crossing", "--without " + string(cps.Relaying),
}

func TestAnySettingsGiveTheSameBytesTwice(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds: run without -short")
	}
	rapid.Check(t, func(rt *rapid.T) {
		flags := rapid.SliceOfNDistinct(rapid.SampledFrom(oddities), 0, 5, rapid.ID).Draw(rt, "flags")
		s := settings(t, fmt.Sprintf("--road-length 200 --density 30 --warmup 1s --duration 3s --mac %s --seed %d %s",
			rapid.SampledFrom(sim.MACs()).Draw(rt, "mac"), rapid.Uint64().Draw(rt, "seed"), strings.Join(flags, " ")))
		var outputs [2]bytes.Buffer
		for i := range outputs {
			o := sim.Options{AirLog: &outputs[i]}
			if i == 1 { // looking must change nothing
				o.LookEvery, o.Look = time.Second, func(time.Duration, []sim.Vehicle) {}
			}
			r, err := s.Run(t.Context(), o)
			if err = errors.Join(err, json.NewEncoder(&outputs[i]).Encode(r), r.WriteText(&outputs[i])); err != nil {
				rt.Fatal(err)
			}
			if slices.Max([]float64{r.PDR, r.LinksOK, r.WorstBin, r.FreshShare, r.ControlShare}) > 1 || r.SentHz > s.Rate+1 {
				rt.Errorf("impossible figures: %+v", r.Figures)
			}
		}
		if !bytes.Equal(outputs[0].Bytes(), outputs[1].Bytes()) {
			rt.Error("two runs differ")
		}
	})
}

func TestARunStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var last time.Duration
	_, err := settings(t, "--road rural --duration 24h").Run(ctx, sim.Options{Progress: func(done, _ time.Duration) { last = done; cancel() }})
	if !errors.Is(err, context.Canceled) || last > time.Second {
		t.Errorf("it ran for %v, and returned %v", last, err)
	}
}

// The sample stands for the files that users have kept: never write it again.
func TestAResultOfVersion1StillOpensWithEveryField(t *testing.T) {
	stored, err := os.ReadFile("testdata/result-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	r, err := sim.ParseResult(stored)
	if err != nil {
		t.Fatal(err)
	}
	again, err := json.Marshal(r)
	var then, now any
	if err = errors.Join(err, json.Unmarshal(stored, &then), json.Unmarshal(again, &now), r.Settings.Check()); err != nil {
		t.Fatal(err)
	}
	addedSince := cmp.FilterPath(func(p cmp.Path) bool {
		key, ok := p.Last().(cmp.MapIndex)
		if !ok {
			return false
		}
		old, _ := key.Values()
		return !old.IsValid()
	}, cmp.Ignore())
	if diff := cmp.Diff(then, now, addedSince); diff != "" {
		t.Error(diff)
	}
}

func TestParseResultFillsInDefaultsAndRefusesWhatItCannotRead(t *testing.T) {
	if r, err := sim.ParseResult([]byte(`{"version":1,"later":0,"settings":{"seed":7}}`)); err != nil || r.Settings.Seed != 7 || r.Settings.Payload != 1500 {
		t.Errorf("got %+v, %v", r.Settings, err)
	}
	if r, _ := sim.ParseResult([]byte(`{"version":1,"settings":{}}`)); r.Settings.Access != cps.AccessSlots || r.Settings.Backoff != sim.LongBackoff || r.Measured("timely") {
		t.Errorf("a result from before the settings of access reads as %+v", r.Settings.Protocol)
	}
	for text, want := range map[string]string{`{"version":2}`: "version 2", `{}`: "version 0", `{"version":1,"pd`: "not a result"} {
		if _, err := sim.ParseResult([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzMoments(f *testing.F) {
	f.Add("20s-1m30s")
	f.Add("30s=3.0")
	f.Fuzz(func(t *testing.T, text string) {
		var span, spanAgain sim.Span
		if span.UnmarshalText([]byte(text)) == nil {
			if written, _ := span.MarshalText(); spanAgain.UnmarshalText(written) != nil || spanAgain != span {
				t.Errorf("%v is written as %s", span, written)
			}
		}
		var change, changeAgain sim.Change
		if change.UnmarshalText([]byte(text)) == nil {
			if written, _ := change.MarshalText(); changeAgain.UnmarshalText(written) != nil || fmt.Sprint(changeAgain) != fmt.Sprint(change) {
				t.Errorf("%v is written as %s", change, written)
			}
		}
	})
}
