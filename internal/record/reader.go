package record

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
	"cpsd/unit"
)

// An Event is one packet of a recording. Only the field of its Kind is set.
type Event struct {
	Kind Kind
	// At is its time by the recording's clock: the system clock as the daemon started, run on with no step.
	At unit.Instant

	Header   Header
	Start    Start
	Standing Standing
	Fix      cps.Fix
	Frame    Frame
	Sent     Sent
	// Data is the calls, or a piece of a map, of which Last marks the last.
	Data []byte
	Last bool
}

// ReadFile passes each event of a file to take, and names the file in its errors.
// If that is ErrCut, all before the cut has been passed on.
func ReadFile(path string, take func(*Event) error) error {
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the recording: %w", err)
	}
	defer f.Close()
	if err := Read(f, take); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// ReadHeader returns the first header of a file, and reads no further.
func ReadHeader(path string) (h Header, err error) {
	found := errors.New("found")
	if err = ReadFile(path, func(e *Event) error { h = e.Header; return found }); errors.Is(err, found) {
		err = nil
	}
	return h, err
}

// Read is like ReadFile. The recording may be gzipped. An event is valid only during the call.
func Read(in io.Reader, take func(*Event) error) error {
	raw, err := textfile.Unzip(in)
	if err != nil {
		return err
	}
	packets := packetReader{in: bufio.NewReaderSize(raw, 64<<10)}
	var e Event
	for begun := false; ; {
		at, data, err := packets.next()
		switch {
		case !begun && (errors.Is(err, io.EOF) || errors.Is(err, ErrCut) || err == nil && Kind(data[0]) != KindHeader):
			return errNoRecording
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		e.Kind, e.At = Kind(data[0]), at
		if err := e.parse(data[1:]); errors.Is(err, errNewer) {
			return fmt.Errorf("%w: it has version %d, and this program reads version %d. Upgrade it", err, e.Header.Version, Version)
		} else if err != nil && !begun {
			return errNoRecording
		} else if err != nil {
			return fmt.Errorf("%w before byte %d (%w)", ErrCut, packets.offset, err)
		}
		if begun = true; e.Kind > KindGap || e.Kind == 0 {
			continue // a later version's
		}
		if err := take(&e); err != nil {
			return err
		}
	}
}

var (
	errShort = errors.New("an event is too short")
	errNewer = errors.New("the recording is too new")
)

var leastBytes = [KindGap + 1]int{
	KindMap: 1, KindFix: fixBytes, KindSent: sentBytes,
	KindBeacon: frameBytes + ethernetBytes, KindHeard: frameBytes + ethernetBytes, KindOffer: frameBytes + ethernetBytes, KindDecided: frameBytes + ethernetBytes,
}

func (e *Event) parse(b []byte) error {
	if e.Kind <= KindGap && len(b) < leastBytes[e.Kind] {
		return errShort
	}
	number := func(at int) float64 { return math.Float64frombits(order.Uint64(b[at:])) }
	switch e.Kind {
	case KindHeader:
		e.Header = Header{}
		if err := json.Unmarshal(b, &e.Header); e.Header.Version > Version {
			return errNewer
		} else if err != nil || e.Header.Version < 1 {
			return errNoRecording
		}
	case KindStart:
		e.Start = Start{}
		return json.Unmarshal(b, &e.Start)
	case KindStanding:
		e.Standing = Standing{}
		return json.Unmarshal(b, &e.Standing)
	case KindMap:
		e.Last, e.Data = b[0]&1 != 0, b[1:]
	case KindCalls:
		e.Data = b
	case KindFix:
		e.Fix = cps.Fix{
			HasSpeed: b[0]&1 != 0, HasTrack: b[0]&2 != 0, At: unit.Instant(order.Uint64(b[1:])),
			Position: cps.Position{Lat: unit.Degrees(number(9)), Lon: unit.Degrees(number(17))}, Speed: unit.MetresPerSecond(number(25)), Track: unit.Degrees(number(33)),
		}
	case KindBeacon, KindHeard, KindOffer, KindDecided:
		f := &e.Frame
		f.Counted, f.Forged, f.Sum, f.Ethernet = b[0]&1 != 0, b[0]&2 != 0, Sum(order.Uint64(b[18:])), b[frameBytes:]
		f.Reception = cps.Reception{
			Signal: unit.DBm(int8(b[1])), At: unit.Instant(order.Uint64(b[2:])), Stamp: time.Duration(order.Uint64(b[10:])),
			From: cps.Address(f.Ethernet[6:]), Bytes: f.Sum.Bytes(),
		}
	case KindSent:
		e.Sent = Sent{
			Broadcast: b[0]&1 != 0, Repeat: b[0]&2 != 0, Sum: Sum(order.Uint64(b[1:])), From: cps.Address(b[9:]),
			Waited: time.Duration(order.Uint32(b[15:])) * time.Microsecond,
		}
	default:
	}
	return nil
}

// Payload returns what was kept of the frame after its header.
func (f *Frame) Payload() []byte { return f.Ethernet[ethernetBytes:] }
