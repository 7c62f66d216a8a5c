package wire

import (
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// version1 was put together from the specification, and not by this package.
// Nodes in the field send the like: it must never change.
const version1 = "0100000647484621035009c4170c1badcafe193f2a50ce7c8620" +
	"010042" +
	"02000000000a00000000001c" + "c9feffdc1e0ff8a10114645efe610a05c7018f03f001030690030202" +
	"02000000000bfe1f000e280e" + "30070102e70000a00114be327d00" +
	"020008b44b00300048012c" + "03000802000000000b0140" + "04000c600df00d000647491cb25d60"

func version1Says() beacon {
	b := beacon{
		Header: Header{At: 1767225600_050e6, Slot: 2500 * time.Microsecond, Frequency: 5900, Width: 10, Nonce: 0x1badcafe, Lat: 42.357, Lon: -83.07},
		Entries: []entry{{
			Envelope{Address: [6]byte{2, 0, 0, 0, 0, 0x0a}},
			Record{
				Learnt: true, Epoch: 0xfe, Sent: 65500, Vel: motion.Vec{X: 30, Y: -0.5}, Next: 161, Want: 20, Requirement: defaultRequirement,
				Claims: []Claim{{Slot: 5}, {Slot: 205, Pending: true}, {Slot: 605, Pending: true, Taken: true}}, Start: 240, TakeStart: 400,
			},
		}, {
			Envelope{Address: [6]byte{2, 0, 0, 0, 0, 0x0b}, Age: 40, Place: motion.Vec{X: -120.25, Y: 3.5}},
			Record{ONAMA: true, Epoch: 7, Sent: 258, Vel: motion.Vec{X: -25}, Next: 160, Want: 20, Requirement: Requirement{0.95, 100}},
		}},
		Evidence: []Evidence{{Requirement: defaultRequirement, Lost: 1.5, Expected: 2.25, Radius: 300}},
		Requests: []Request{{Sender: [6]byte{2, 0, 0, 0, 0, 0x0b}, Radius: 320}},
		Echoes:   []Echo{{Nonce: 0x600df00d, At: 1767229199_900e6}},
	}
	b.Entries[0].Region.Reset(300)
	b.Entries[0].Region.Add(region.Disc{Centre: motion.Vec{X: 141, Y: -3}, Radius: 291})
	b.Entries[1].Region.Reset(250)
	return b
}

func unhex(digits string) []byte {
	b, err := hex.DecodeString(digits)
	if err != nil {
		panic(err)
	}
	return b
}

// differ compares what two beacons say, but for the error of arithmetic.
func differ(want, got beacon) string {
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	return cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(Envelope{}, "Body"), cmp.Comparer(near),
		cmp.Comparer(func(a, b unit.Metres) bool { return near(float64(a), float64(b)) }),
		cmp.Comparer(func(a, b unit.Degrees) bool { return near(float64(a), float64(b)) }))
}

func TestVersion1IsFrozen(t *testing.T) {
	got, err := decode(unhex(version1))
	if diff := differ(version1Says(), got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if written := hex.EncodeToString(version1Says().encode()); written != version1 {
		t.Errorf("it is written as\n%s, not\n%s", written, version1)
	}
}

func TestABeaconReadsAsItWasWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := beacons.Draw(t, "beacon")
		got, err := decode(want.encode())
		if diff := differ(want, got); err != nil || diff != "" {
			t.Fatalf("%v\n%s", err, diff)
		}
		for _, e := range got.Entries {
			if written := len(e.Envelope.Append(nil)); e.Size() != written {
				t.Fatalf("an envelope of %d bytes says %d", written, e.Size())
			}
		}
	})
}

func TestAdditionsAreSkipped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, more := beacons.Draw(t, "beacon"), rapid.SliceOfN(rapid.Byte(), 1, 200).Draw(t, "more")
		var records []byte
		for _, e := range want.Entries {
			e.Body = append(append(e.Record.Append(nil), rapid.ByteMin(additionsMark+0x10).Draw(t, "mark")), more...)
			records = e.Envelope.Append(records)
		}
		b := AppendSection(want.Header.Append(nil), Kind(rapid.ByteMin(byte(KindClock)+1).Draw(t, "kind")), more)
		b = want.appendFeedback(AppendSection(b, KindRecords, records))
		b[1] |= 0xf0
		got, err := decode(append(append(b, 0), more...)) // and padding
		if diff := differ(want, got); err != nil || diff != "" {
			t.Fatalf("%v\n%s", err, diff)
		}
	})
}

func TestARequirementIsNeverRoundedDown(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := Requirement{rapid.Float64Range(0.5, 0.99).Draw(t, "target"), unit.Metres(rapid.Float64Range(10, 500).Draw(t, "range"))}
		got := r.Rounded()
		target, span := got.Target-r.Target, got.Range-r.Range
		if target < -1e-8 || target > 0.005 || span < -1e-8 || span > 2 || got.Rounded() != got {
			t.Fatalf("%v becomes %v", r, got)
		}
	})
}

func TestValuesBeyondAFieldAreClampedAndDoNotWrap(t *testing.T) {
	far := motion.Vec{X: 1e6, Y: -1e6}
	e := entry{Envelope{Place: far}, Record{Vel: far, Requirement: defaultRequirement}}
	e.Region.Reset(50e3)
	e.Region.Add(region.Disc{Centre: far, Radius: 50e3})
	got, err := decode(beacon{Entries: []entry{e}, Evidence: []Evidence{{Lost: -1, Expected: 1e6, Radius: 1e6}}}.encode())

	e.Place, e.Vel = motion.Vec{X: 8191.75, Y: -8192}, motion.Vec{X: 127.9375, Y: -128}
	e.Region.Reset(765)
	e.Region.Add(region.Disc{Centre: motion.Vec{X: 190.5, Y: -192}, Radius: 765})
	want := beacon{Header: Header{Width: 10}, Entries: []entry{e}, Evidence: []Evidence{{Expected: 65535.0 / 32, Radius: 65535}}}
	if diff := differ(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

// malformed returns beacons that are each wrong in one way.
func malformed() map[string][]byte {
	header := version1[:2*HeaderBytes]
	record := func(body string) []byte {
		e := Envelope{Body: unhex(body)}
		return AppendSection(unhex(header), KindRecords, e.Append(nil))
	}
	const fields = "000000000000" + "0000" + "64" // those between the flags and the claims
	return map[string][]byte{
		"half a header":           unhex(header[:26]),
		"half a section's header": unhex(header + "0100"),
		"a section past the end":  unhex(header + "c8000200"),
		"half an evidence":        unhex(header + "020004b44b0030"),
		"half a request":          unhex(header + "03000402000000"),
		"half an echo":            unhex(header + "040004600df00d"),
		"a body past its section": unhex(header + "01000c02000000000a000000000001"),
		"an empty body":           record(""),
		"a missing disc":          record("01" + fields + "00"),
		"a missing set":           record("00" + fields),
		"a set past its body":     record("00" + fields + "0401"),
		"half a gap":              record("00" + fields + "0280"),
		"a count of 2^21":         record("40" + fields + "00" + "80808001" + "00"),
		"a count with no end":     record("00" + fields + "8080808080808080808080"),
		"a mark on no claim":      record("80" + fields + "0205" + "00" + "0201"),
	}
}

func TestMalformedBeaconsAreRefused(t *testing.T) {
	cases := malformed()
	cases["nothing"] = nil
	cases["a time past 2262"] = unhex("0100ff" + version1[6:])
	for name, slots := range map[string][]Claim{"a gap past the cycle": {{Slot: cycleSlots}}, "a bit past the cycle": everySlot(cycleSlots + 1)} {
		cases[name] = beacon{Entries: []entry{{Record: Record{Requirement: defaultRequirement, Claims: slots}}}}.encode()
	}
	for name, b := range cases {
		if _, err := decode(b); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := decode([]byte{Version + 1}); !errors.Is(err, ErrVersion) {
		t.Errorf("a later version, however short: %v", err)
	}
}

func everySlot(slots uint16) (claims []Claim) {
	for slot := range slots {
		claims = append(claims, Claim{Slot: slot})
	}
	return claims
}

// FuzzBeacon checks that whatever is read can be written, and reads the same again.
func FuzzBeacon(f *testing.F) {
	f.Add(unhex(version1))
	for seed := range 5 {
		f.Add(beacons.Example(seed).encode())
	}
	f.Add(beacons.Filter(func(b beacon) bool {
		return slices.ContainsFunc(b.Entries, func(e entry) bool { return e.Load > 0 && e.rankBits() > 0 && len(e.Claims) > 0 })
	}).Example(0).encode())
	for _, b := range malformed() {
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		first, err := decode(b)
		if err != nil || slices.ContainsFunc(first.Entries, unwritable) {
			return
		}
		written := first.encode()
		second, err := decode(written)
		if err != nil || len(written) > len(b) || !slices.Equal(second.encode(), written) {
			t.Fatalf("%v: it is written as %x\n%s", err, written, differ(first, second))
		}
	})
}

// unwritable says that a record has no range, of which its lengths could be parts.
func unwritable(e entry) bool { return e.Requirement.Range == 0 }
