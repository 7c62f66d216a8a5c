package dot11

import (
	"bytes"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestWrappedUnicastComesBackWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frame := rapid.SliceOfN(rapid.Byte(), EthernetHeader, 2000).Draw(t, "frame")
		frame[0], frame[6] = frame[0]&^groupBit, frame[6]&^groupBit
		wrapped := AppendWrapped(nil, frame)
		packet := (&Injector{Rate: 12}).Append(nil, wrapped)
		if !IsGroup(wrapped) || len(packet) != len(frame)+Growth {
			t.Fatalf("it became %x", packet)
		}
		if got, _ := decode(new(Decoder), packet); !bytes.Equal(got, frame) {
			t.Fatalf("it came back as %x", got)
		}
	})
}

func TestTheCardsStampIsRead(t *testing.T) {
	if c, _ := Parse(unhex("0000 1000 01000000 40420f0000000000" + header + geoNet)); c.Stamp != time.Second {
		t.Errorf("the stamp is %v, want 1s", c.Stamp)
	}
}
