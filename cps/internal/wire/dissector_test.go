package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cpsd/unit"
)

// fields are a packet's values as tshark prints them, by their names less "cps.".
type fields map[string][]string

// dissect has tshark read the given fields of beacons in Ethernet frames.
func dissect(t *testing.T, names []string, payloads ...[]byte) []fields {
	t.Helper()
	pcap := unhex("a1b2c3d4" + "00020004" + "0000000000000000" + "0000ffff" + "00000001")
	for _, payload := range payloads {
		packet := append(unhex("ffffffffffff"+"02000000000a"+"88b5"), payload...)
		length := binary.BigEndian.AppendUint32(nil, uint32(len(packet)))
		pcap = slices.Concat(pcap, make([]byte, 8), length, length, packet)
	}
	args := []string{"-n", "-r", "-", "-X", "lua_script:../../../wireshark/cps.lua", "-T", "json", "-e", "_ws.lua.error"}
	for _, name := range names {
		args = append(args, "-e", "cps."+name)
	}
	var complaints strings.Builder
	tshark := exec.CommandContext(t.Context(), "tshark", args...)
	// In an empty home, no installed copy of the dissector is in the way.
	tshark.Env = append(tshark.Environ(), "HOME="+t.TempDir(), "TZ=UTC", "LC_ALL=C")
	tshark.Stdin, tshark.Stderr = bytes.NewReader(pcap), &complaints
	out, err := tshark.Output()
	if err != nil {
		t.Fatalf("tshark, which scripts/test installs: %v\n%s", err, &complaints)
	}
	var packets []struct {
		Source struct{ Layers fields } `json:"_source"`
	}
	if err := json.Unmarshal(out, &packets); err != nil || len(packets) != len(payloads) {
		t.Fatalf("%v: tshark read %d packets of %d\n%s", err, len(packets), len(payloads), &complaints)
	}
	all := make([]fields, len(packets))
	for i, p := range packets {
		all[i] = fields{}
		for name, values := range p.Source.Layers {
			all[i][strings.TrimPrefix(name, "cps.")] = values
		}
	}
	return all
}

// add takes names and values in turn.
func (f fields) add(pairs ...any) {
	for pair := range slices.Chunk(pairs, 2) {
		name, text := fmt.Sprint(pair[0]), fmt.Sprint(pair[1])
		switch value := pair[1].(type) {
		case [6]byte:
			text = net.HardwareAddr(value[:]).String()
		case unit.Instant:
			text = value.Time().Format(time.RFC3339Nano)
		}
		f[name] = append(f[name], text)
	}
}

func (b beacon) fields() fields {
	f, h := fields{}, b.Header
	f.add("version", Version, "sealed", h.Sealed, "yielding", h.Yielding, "control_radio", h.ControlRadio, "wide", h.Width == 20,
		"time", h.At, "slot", h.Slot.Microseconds(), "frequency", h.Frequency, "nonce", h.Nonce, "lat", h.Lat, "lon", h.Lon)
	for _, e := range b.Entries {
		f.add("record", e.Address, "record.east", e.Place.X, "record.north", e.Place.Y, "record.age", e.Age,
			"record.onama", e.ONAMA, "record.learnt", e.Learnt, "record.epoch", e.Epoch, "record.sent", e.Sent,
			"record.velocity_east", e.Vel.X, "record.velocity_north", e.Vel.Y, "record.next", e.Next, "record.want", e.Want,
			"record.target", e.Requirement.Target, "record.range", e.Requirement.Range, "record.radius", e.Region.Radius)
		for _, d := range e.Region.Discs {
			f.add("record.disc", d.Radius, "record.disc.east", d.Centre.X, "record.disc.north", d.Centre.Y)
		}
		if e.Additions != (Additions{}) {
			f.add("record.count_lag", e.CountLag)
		}
		if e.Access != Unstated {
			f.add("record.access", int(e.Access-1), "record.load", e.Load)
		}
		if e.Parts > 0 {
			f.add("record.parts", e.Parts)
		}
		for i := 0; i < len(e.Claims) && e.rankBits() > 0; i++ {
			f.add("record.rank", e.Claims[i].Rank)
		}
		if slices.ContainsFunc(e.Claims, isPending) {
			f.add("record.start", e.Start)
		}
		if slices.ContainsFunc(e.Claims, isTaken) {
			f.add("record.take_start", e.TakeStart)
		}
		for _, c := range e.Claims {
			for name, is := range map[string]bool{"record.claim": true, "record.pending": c.Pending, "record.taken": c.Taken} {
				if is {
					f.add(name, c.Slot)
				}
			}
		}
	}
	for _, e := range b.Evidence {
		f.add("evidence.target", e.Requirement.Target, "evidence.range", e.Requirement.Range,
			"evidence.lost", e.Lost, "evidence.expected", e.Expected, "evidence.radius", e.Radius)
	}
	for _, r := range b.Requests {
		f.add("request", r.Sender, "request.radius", r.Radius)
	}
	for _, e := range b.Echoes {
		f.add("echo", e.Nonce, "echo.time", e.At)
	}
	return f
}

// same allows for the ways in which versions of tshark print a value.
func same(want, got string) bool {
	number := func(s string) float64 {
		if flag, err := strconv.ParseBool(s); err == nil {
			return float64(bit(flag, 1))
		}
		if whole, err := strconv.ParseUint(s, 0, 32); err == nil {
			return float64(whole)
		}
		if fraction, err := strconv.ParseFloat(s, 64); err == nil {
			return fraction
		}
		return math.NaN()
	}
	if at, err := time.Parse("Jan _2, 2006 15:04:05 MST", got); err == nil {
		got = at.Format(time.RFC3339Nano)
	}
	return want == got || math.Abs(number(want)-number(got)) < 1e-8
}

func TestTheDissectorReadsWhatWeWrite(t *testing.T) {
	var (
		payloads [][]byte
		want     []fields
	)
	expect := func(payload []byte, f fields) { payloads, want = append(payloads, payload), append(want, f) }
	for seed := range 100 {
		b := beacons.Example(seed)
		payload, f := b.encode(), b.fields()
		if seed%2 == 0 {
			c := Clock{Scale: 1<<39 + Scale(seed), InGroup: seed%4 == 0, Stamped: true, Hops: seed, AnchorAge: 750 * time.Millisecond, Count: 1}
			c.Timings[0] = Timing{0xabcdef, 1<<TimingBits - 1}
			if sections, err := ParseSections(c.Append(nil)); err != nil || ParseClock(sections.Clock) != c {
				t.Fatalf("%+v does not come back: %v", c, err)
			}
			payload = c.Append(payload)
			f.add("clock.scale", c.Scale, "clock.in_group", c.InGroup, "clock.stamped", true, "clock.hops", seed, "clock.anchor_age", 0.75, "clock.beacon", 0xabcdef, "clock.heard", 1<<TimingBits-1)
		}
		if seed%3 == 0 {
			payload = append(AppendSection(payload, 200, []byte{0xab}), 0, 0xcd)
			f.add("extension", "ab", "padding", "00cd")
		}
		if tag := "0102030405060708090a0b0c"; b.Header.Sealed {
			payload = append(payload, unhex(tag)...)
			f.add("tag", tag)
		}
		expect(payload, f)
	}
	expect(unhex(version1), version1Says().fields())
	expect([]byte{2, 0xff}, fields{"version": {"2"}, "other_version": {"1"}})

	names := slices.AppendSeq([]string{"extension", "padding", "tag", "malformed", "other_version", "record.count_lag", "record.access", "record.load", "record.parts", "record.rank",
		"clock.scale", "clock.in_group", "clock.stamped", "clock.hops", "clock.anchor_age", "clock.beacon", "clock.heard"}, maps.Keys(version1Says().fields()))
	for i, got := range dissect(t, names, payloads...) {
		for _, name := range append(names, "_ws.lua.error") {
			if !slices.EqualFunc(want[i][name], got[name], same) {
				t.Fatalf("%s is %q, not %q, in %x", name, got[name], want[i][name], payloads[i])
			}
		}
	}
}

func TestTheDissectorFlagsWhatWeRefuse(t *testing.T) {
	payloads, whole := slices.Collect(maps.Values(malformed())), unhex(version1)
	for length := 1; length < len(whole); length++ {
		payloads = append(payloads, whole[:length])
	}
	for i, got := range dissect(t, []string{"malformed"}, payloads...) {
		if _, err := decode(payloads[i]); (err != nil) != (got["malformed"] != nil) || got["_ws.lua.error"] != nil {
			t.Errorf("we say %v and it says %v of %x", err, got, payloads[i])
		}
	}
}
