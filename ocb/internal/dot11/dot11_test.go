package dot11

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"cpsd/unit"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// The radiotap headers are laid out as mac80211's rx.c and status.c write them.
const (
	// Three presence words (two antennas), TSFT, FCS at the end, a true 6 Mb/s,
	// 5900 MHz with the half-rate flag, -61 dBm.
	ath9k = "0000 2400 2f4000a0 200800a0 20080000 1122334455667788 10 0c 0c17 4041 c3 00 0000 c100"
	// No flag for the width, the 12 Mb/s of a 20 MHz channel, -50 dBm.
	hwsim = "0000 1a00 2f400000 1122334455667788 00 18 0c17 4001 ce 00 0000"
	echo  = "0000 0d00 04800200 18 00 0000 00"

	addresses = "ffffffffffff 020000000100"
	header    = "0800 0000" + addresses + "ffffffffffff 1000"
	geoNet    = "aaaa03000000 8947 c0ffee"
	ethernet  = addresses + "8947 c0ffee"
)

func decode(d *Decoder, packet []byte) ([]byte, bool) {
	c, ok := Parse(packet)
	if !ok {
		return nil, false
	}
	return d.Ethernet(c)
}

func TestDriversAgreeOnTheRate(t *testing.T) {
	for name, c := range map[string]struct {
		packet string
		signal unit.DBm
	}{"ath9k": {ath9k + header + geoNet + "deadbeef", -61}, "hwsim": {hwsim + header + geoNet, -50}} {
		capture, ok := Parse(unhex(c.packet))
		if !ok || capture.Echo || capture.Signal != c.signal || capture.Rate(10) != 6 {
			t.Errorf("%s: read %+v at %g Mb/s, want %g dBm at 6", name, capture, capture.Rate(10), c.signal)
		}
		if got, _ := new(Decoder).Ethernet(capture); !bytes.Equal(got, unhex(ethernet)) {
			t.Errorf("%s: decoded %x", name, got)
		}
	}
}

func TestEchoIsKnownByItsTransmitFlags(t *testing.T) {
	if c, ok := Parse(unhex(echo + header + geoNet)); !ok || !c.Echo {
		t.Errorf("read %+v, %t", c, ok)
	}
}

func TestQoSFramesOfOtherStations(t *testing.T) {
	const rest = addresses + "ffffffffffff 1000 0600"
	for name, packet := range map[string]string{
		"plain":      hwsim + "8800 0000" + rest + geoNet,
		"HT control": hwsim + "8880 0000" + rest + "00000000" + geoNet,
		"padded":     "0000 0900 02000000 20" + "8800 0000" + rest + "0000" + geoNet,
	} {
		if got, _ := decode(new(Decoder), unhex(packet)); !bytes.Equal(got, unhex(ethernet)) {
			t.Errorf("%s: decoded %x", name, got)
		}
	}
}

func TestWhatIsNotOCBDataIsRefused(t *testing.T) {
	const rest = addresses + "ffffffffffff 1000"
	for name, packet := range map[string]string{
		"bad checksum":    "0000 0900 02000000 40" + header + geoNet,
		"beacon":          hwsim + "8000 0000" + rest + geoNet,
		"no data":         hwsim + "4800 0000" + rest,
		"to an AP":        hwsim + "0801 0000" + rest + geoNet,
		"encrypted":       hwsim + "0840 0000" + rest + geoNet,
		"first fragment":  hwsim + "0804 0000" + rest + geoNet,
		"last fragment":   hwsim + "0800 0000" + addresses + "ffffffffffff 1100" + geoNet,
		"in a BSS":        hwsim + "0800 0000" + addresses + "020000000900 1000" + geoNet,
		"group as sender": hwsim + "0800 0000 ffffffffffff 030000000100 ffffffffffff 1000" + geoNet,
		"aggregate":       hwsim + "8800 0000" + rest + "8000" + geoNet,
		"short radiotap":  "0000 0900 01000000 00" + header + geoNet,
		"endless words":   "0000 0c00 00000080 00000080" + header + geoNet,
	} {
		if got, ok := decode(new(Decoder), unhex(packet)); ok {
			t.Errorf("%s: decoded %x", name, got)
		}
	}
}

func TestRetryArrivesOnce(t *testing.T) {
	var d Decoder
	for i, c := range []struct {
		control, sequence string
		want              bool
	}{{"0800", "1000", true}, {"0808", "1000", false}, {"0808", "2000", true}, {"0800", "2000", true}} {
		packet := unhex(hwsim + c.control + "0000" + addresses + "ffffffffffff" + c.sequence + geoNet)
		if _, got := decode(&d, packet); got != c.want {
			t.Errorf("frame %d: taken is %t", i, got)
		}
	}
}

func TestInjectionAsksForOneAttemptAtTheNominalRate(t *testing.T) {
	in := Injector{Rate: Nominal(6, 10)}
	want := unhex("0000 0d00 04800200 18 00 0800 00" + header + geoNet)
	if got := in.Append(nil, unhex(ethernet)); !bytes.Equal(got, want) {
		t.Errorf("injected\n%x, want\n%x", got, want)
	}
}

func TestInjectedFrameDecodesToItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		etherType := rapid.OneOf(rapid.Uint16Min(minEtherType), rapid.SampledFrom([]uint16{etherTypeAARP, etherTypeIPX})).Draw(t, "type")
		frame := binary.BigEndian.AppendUint16(unhex(addresses), etherType)
		frame = append(frame, rapid.SliceOfN(rapid.Byte(), 0, 2000).Draw(t, "payload")...)
		packet := (&Injector{Rate: 12}).Append(nil, frame)
		if len(packet) != len(frame)+Growth {
			t.Fatalf("%d bytes became %d", len(frame), len(packet))
		}
		if got, _ := decode(new(Decoder), packet); !bytes.Equal(got, frame) {
			t.Fatalf("%x became %x", frame, got)
		}
	})
}

func FuzzRadiotap(f *testing.F) {
	for _, h := range []string{ath9k, hwsim, echo} {
		f.Add(unhex(h + header + geoNet))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		if c, ok := Parse(packet); ok && len(c.mpdu) > len(packet)-radiotapFixed {
			t.Errorf("a frame of %d bytes in a packet of %d", len(c.mpdu), len(packet))
		}
	})
}

func FuzzDataFrame(f *testing.F) {
	f.Add(unhex(header+geoNet), false)
	f.Add(unhex("8880 0000"+addresses+"ffffffffffff 1000 0600 00000000 0000 424203"), true)
	f.Fuzz(func(t *testing.T, mpdu []byte, padded bool) {
		sent := bytes.Clone(mpdu)
		got, ok := new(Decoder).Ethernet(Capture{mpdu: bytes.Clone(mpdu), padded: padded})
		if ok && (!bytes.Equal(got[:12], sent[4:16]) || !bytes.HasSuffix(sent, got[EthernetHeader:])) {
			t.Errorf("%x became %x", sent, got)
		}
	})
}
