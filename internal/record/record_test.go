package record_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/internal/record"
	"cpsd/unit"
)

const now unit.Instant = 1767225600e9

func newJournal(sinks ...*record.Sink) *record.Journal {
	j := &record.Journal{Now: func() unit.Instant { return now }, Date: func(at unit.Instant) unit.Instant { return at }}
	for _, s := range sinks {
		j.Add(s)
	}
	return j
}

var (
	frame = []byte("\xff\xff\xff\xff\xff\xff\x02\x00\x00\x00\x00\x01\x88\xb6a secret")
	fix   = cps.Fix{At: now + 5, Position: cps.Position{Lat: 48.1, Lon: -11.25}, Speed: 3, HasSpeed: true}
	sent  = record.Sent{Sum: record.SumOf(frame), From: cps.Address{2, 0, 0, 0, 0, 1}, Waited: 7 * time.Millisecond, Broadcast: true}
)

// sample returns a recording with an event of most kinds.
func sample(payloads bool) []byte {
	sink := &record.Sink{Payloads: payloads}
	j := newJournal(sink)
	j.Start(record.Start{Config: cps.DefaultConfig()})
	j.Fix(fix)
	j.Call(record.OpAdvance, 7)
	j.Frame(record.KindHeard, record.Frame{Reception: cps.Reception{At: now, Signal: -71, Stamp: 99}, Counted: true, Ethernet: frame})
	j.Sent(now, sent)
	j.Standing(record.Standing{State: "silent", Reason: "no_fix"})
	return append(record.AppendHeader(nil, record.Header{Host: "car1"}, now, false), sink.Take(nil)...)
}

func read(file []byte) (events []record.Event, err error) {
	err = record.Read(bytes.NewReader(file), func(e *record.Event) error {
		kept := *e
		kept.Data, kept.Frame.Ethernet = slices.Clone(e.Data), slices.Clone(e.Frame.Ethernet)
		events = append(events, kept)
		return nil
	})
	return events, err
}

func TestEventsComeBack(t *testing.T) {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, _ = z.Write(sample(false))
	_ = z.Close()
	frozen, _ := os.ReadFile("testdata/version1.pcapng") // the sample as version 1 wrote it, which never changes
	for _, file := range [][]byte{sample(true), packed.Bytes(), frozen} {
		e, err := read(file)
		if err != nil || len(e) != 7 {
			t.Fatal(len(e), err)
		}
		heard := e[4].Frame
		if e[0].Header.Host != "car1" || e[1].Start.Config.Slot != cps.DefaultConfig().Slot || e[2].Fix != fix || e[5].Sent != sent || e[6].Standing.Reason != "no_fix" ||
			heard.Signal != -71 || heard.Stamp != 99 || heard.Bytes != 8 || heard.Sum != sent.Sum || heard.From != sent.From {
			t.Errorf("got %+v", e)
		}
	}
}

func TestPayloadsAreKeptOnlyIfAsked(t *testing.T) {
	for _, asked := range []bool{false, true} {
		if bytes.Contains(sample(asked), []byte("secret")) != asked {
			t.Errorf("they were asked for: %v", asked)
		}
	}
}

func TestAFileOpensWhereverItIsCut(t *testing.T) {
	whole := sample(true)
	header := len(record.AppendHeader(nil, record.Header{Host: "car1"}, now, false))
	for length := header; length <= len(whole); length++ {
		blocks := record.WholeBlocks(whole[:length])
		want, _ := read(whole[:blocks])
		// A file system may also leave zeros where the data never came.
		for _, tail := range [][]byte{nil, make([]byte, 4096)} {
			got, err := read(slices.Concat(whole[:length], tail))
			if cut := length+len(tail) != blocks; len(got) < len(want) || len(want) == 0 || cut != errors.Is(err, record.ErrCut) {
				t.Fatalf("cut at %d with %d zeros: %d events of %d, and %v", length, len(tail), len(got), len(want), err)
			}
		}
	}
}

func TestOtherFilesAreRefusedWithTheCure(t *testing.T) {
	for want, file := range map[string][]byte{
		"cpsctl record": []byte("time,id,x,y\n"),
		"Upgrade":       bytes.Replace(sample(false), []byte(`"version":1`), []byte(`"version":2`), 1),
	} {
		if _, err := read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %v", want, err)
		}
	}
}

func TestASinkThatIsNotEmptiedDropsEventsAndMarksTheGap(t *testing.T) {
	sink := new(record.Sink)
	j := newJournal(sink)
	for range 200_000 {
		j.Fix(fix)
	}
	if held := len(sink.Take(nil)); held > 9<<20 || sink.Dropped() == 0 {
		t.Errorf("it held %d bytes, and dropped %d events", held, sink.Dropped())
	}
	j.Fix(fix)
	if e, err := read(append(record.AppendHeader(nil, record.Header{}, now, false), sink.Take(nil)...)); err != nil || len(e) != 3 || e[1].Kind != record.KindGap {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestCallsComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sink := new(record.Sink)
		j := newJournal(sink)
		want := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) record.Call {
			if rapid.Bool().Draw(t, "advance") {
				return record.Call{Op: record.OpAdvance, Numbers: [3]int64{rapid.Int64Range(0, 4).Draw(t, "slot")}}
			}
			return record.Call{Op: record.OpGrant, Numbers: rapid.Make[[3]int64]().Draw(t, "numbers")}
		}), 1, 30).Draw(t, "calls")
		for _, c := range want {
			j.Call(c.Op, c.Numbers[:]...)
		}
		j.Flush()
		events, _ := read(append(record.AppendHeader(nil, record.Header{}, now, false), sink.Take(nil)...))
		var got []record.Call
		for c, err := range record.Calls(events[1].Data) {
			if got = append(got, c); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestWiresharkOpensItAndWeOpenWhatWiresharkSaves(t *testing.T) {
	dir := t.TempDir()
	ours, theirs := filepath.Join(dir, "ours.pcapng"), filepath.Join(dir, "theirs.pcapng")
	if err := os.WriteFile(ours, sample(false), 0o600); err != nil {
		t.Fatal(err)
	}
	tshark := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), "tshark", append([]string{"-n", "-r", ours, "-X", "lua_script:../../wireshark/cps_recording.lua"}, args...)...)
		cmd.Env = append(cmd.Environ(), "HOME="+dir)
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("tshark, which scripts/test installs: %v", err)
		}
		return strings.Join(strings.Fields(string(out)), " ")
	}
	got := tshark("-T", "fields", "-e", "cpsrec.kind", "-e", "cpsrec.lon", "-e", "cpsrec.signal", "-e", "cpsrec.length", "-e", "cpsrec.from", "-e", "cpsrec.waited", "-e", "_ws.lua.error")
	if want := "1 2 5 -11.25 4 7 -71 8 02:00:00:00:00:01 9 8 02:00:00:00:00:01 7000 11"; got != want {
		t.Errorf("got %q", got)
	}
	tshark("-w", theirs)
	saved, _ := os.ReadFile(theirs)
	if e, err := read(saved); err != nil || len(e) != 7 || e[2].At != fix.At {
		t.Errorf("got %+v, %v", e, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(true))
	f.Fuzz(func(t *testing.T, file []byte) {
		events, _ := read(file)
		for _, e := range events {
			for range record.Calls(e.Data) {
				continue
			}
		}
		if len(events) > 0 && events[0].Kind != record.KindHeader {
			t.Error("it starts with no header")
		}
	})
}
