package traffic

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// Numbers of the TraCI protocol, from SUMO's traci/constants.py.
const (
	cmdVersion    = 0x00
	cmdStep       = 0x02
	cmdClose      = 0x7f
	cmdGetVehicle = 0xa4
	cmdGetSim     = 0xab
	// responseOffset is added to a get command in its response.
	responseOffset = 0x10

	varIDList   = 0x00
	varEnd      = 0x1d
	varSpeed    = 0x40
	varPosition = 0x42
	varAngle    = 0x43
	varTime     = 0x66
	varStep     = 0x7b
	varExpected = 0x7d

	typePosition = 0x01
	typeInt      = 0x09
	typeDouble   = 0x0b
	typeStrings  = 0x0e

	// oldestAPI is that of SUMO 1.0, from which times are seconds as doubles.
	oldestAPI = 18
)

// A request is a TraCI message being built: a length, then commands.
type request []byte

func (r request) command(id byte, body []byte) request {
	if n := 2 + len(body); n <= math.MaxUint8 {
		r = append(r, byte(n))
	} else {
		r = binary.BigEndian.AppendUint32(append(r, 0), uint32(n+4))
	}
	return append(append(r, id), body...)
}

func (r request) get(domain, variable byte, object string) request {
	body := binary.BigEndian.AppendUint32([]byte{variable}, uint32(len(object)))
	return r.command(domain, append(body, object...))
}

func (r request) stepTo(seconds float64) request {
	return r.command(cmdStep, binary.BigEndian.AppendUint64(nil, math.Float64bits(seconds)))
}

// exchange sends the request and reads the one message that answers it.
func (r request) exchange(conn io.ReadWriter) *reply {
	if _, err := conn.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(r)+4)), r...)); err != nil {
		return &reply{err: err}
	}
	var head [4]byte
	if _, err := io.ReadFull(conn, head[:]); err != nil {
		return &reply{err: hungUp(err)}
	}
	size := int64(binary.BigEndian.Uint32(head[:])) - 4
	if size < 0 || size > maxMessageBytes {
		return &reply{err: errGarbled}
	}
	// The buffer grows with what arrives, and not with what is announced.
	var body bytes.Buffer
	_, err := io.CopyN(&body, conn, size)
	return &reply{rest: body.Bytes(), err: hungUp(err)}
}

var (
	errGarbled = errors.New("the answer is not TraCI")
	errHungUp  = errors.New("SUMO closed the connection")
)

// hungUp replaces io.EOF, so that a lost connection is not taken for the end of the traffic.
func hungUp(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errHungUp
	}
	return err
}

// A refusal is SUMO's message about a command that failed.
type refusal string

func (r refusal) Error() string { return fmt.Sprintf("SUMO refused a command: %.200q", string(r)) }

// A reply is a message being read. After its first error it yields zeros.
type reply struct {
	rest []byte
	err  error
}

func (r *reply) expect(ok bool) {
	if !ok && r.err == nil {
		r.err = errGarbled
	}
}

// take returns n bytes, or none after an error.
func (r *reply) take(n int) []byte {
	if r.expect(n >= 0 && n <= len(r.rest)); r.err != nil {
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reply) unsigned(size int) (n uint64) {
	for _, b := range r.take(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *reply) byte() byte { return byte(r.unsigned(1)) }

func (r *reply) int() int { return int(int32(r.unsigned(4))) }

func (r *reply) string() string { return string(r.take(r.int())) }

func (r *reply) double() float64 {
	n := math.Float64frombits(r.unsigned(8))
	if r.expect(!math.IsNaN(n) && !math.IsInf(n, 0)); r.err != nil {
		return 0
	}
	return n
}

// open passes over a command's length, in its short or long form, and its id.
func (r *reply) open(id byte) {
	if r.byte() == 0 {
		r.int()
	}
	r.expect(r.byte() == id)
}

// status reads the result that begins each answer. SUMO writes its length in
// one byte even where that overflows, so the description's own length is used.
func (r *reply) status(id byte) {
	r.byte()
	r.expect(r.byte() == id)
	if result, description := r.byte(), r.string(); result != 0 && r.err == nil {
		r.err = refusal(description)
	}
}

// value reads the answer to a get command as far as its value.
func (r *reply) value(domain, variable, kind byte) *reply {
	r.status(domain)
	r.open(domain + responseOffset)
	r.expect(r.byte() == variable)
	r.take(r.int())
	r.expect(r.byte() == kind)
	return r
}
