package receive

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

type counter struct{ measured int }

func (*counter) Hear(cps.Reception, []byte) error { return nil }
func (c *counter) Received(cps.Reception)         { c.measured++ }

func TestAnUrgentFrameIsDeliveredOnce(t *testing.T) {
	own := cps.Address{2, 1}
	// Each character is a copy of the same bytes: 0 is plain, a digit is a repeat's tag, and a space is a pause.
	for copies, want := range map[string]int{
		"011": 1, "11": 1, "01": 1, "1": 1, "00": 2, "011022": 2, "001212": 2, "01212": 2, "1122": 2, "0110": 2, "0 11": 2,
	} {
		for _, to := range []cps.Address{ether.Broadcast, {0x33, 0x33, 5: 1}, own} {
			frame := slices.Concat(to[:], []byte{2, 2, 0, 0, 0, 0, 0x89, 0x47}, []byte("brake"))
			var r Frames
			var node counter
			at, got, groups := unit.InstantOf(time.Unix(1_750_000_000, 0)), 0, 0
			for _, c := range copies {
				if at = at.Add(5 * time.Millisecond); c == ' ' {
					at = at.Add(copySpan)
					continue
				}
				heard := bytes.Clone(frame)
				if c != '0' {
					heard = ether.AppendRepeat(nil, frame, uint16(c))
				}
				if ether.IsGroup(heard) {
					groups++
				}
				if out := r.Sort(&node, only(own), tdma.Clock{}, ocb.Frame{Ethernet: heard, At: at}, false); bytes.Equal(out, frame) {
					got++
				} else if out != nil {
					t.Errorf("%q to %v: delivered % x", copies, to, out)
				}
			}
			if got != want || node.measured != groups {
				t.Errorf("%q to %v: %d delivered, want %d; links count %d of %d", copies, to, got, want, node.measured, groups)
			}
		}
	}
}

func FuzzSort(f *testing.F) {
	plain := ether.AppendBroadcast(nil, cps.Address{2, 2}, 0x8947)
	f.Add(ether.AppendRepeat(nil, plain, 1))
	f.Add(ether.AppendRepeat(nil, slices.Concat([]byte{2, 1}, plain[2:]), 1))
	f.Add(ether.AppendRepeat(nil, ether.AppendBeacon(nil, cps.Address{2, 2}, nil), 1))
	f.Fuzz(func(t *testing.T, heard []byte) {
		if len(heard) < ether.HeaderBytes {
			return // the radio passes on none so short
		}
		own, from := cps.Address{2, 1}, ether.Source(heard)
		out := new(Frames).Sort(new(counter), only(own), tdma.Clock{}, ocb.Frame{Ethernet: heard}, false)
		if out != nil && (ether.Source(out) != from || ether.IsBeacon(out) || !ether.IsGroup(out) && cps.Address(out) != own) {
			t.Errorf("delivered % x", out)
		}
	})
}
