package wire

import (
	"encoding/binary"
	"math/bits"
)

// maxCount bounds every variable-length number.
const maxCount = 1<<21 - 1

// A reader takes fields off a byte string. Once a field is missing, failed is set
// and every later read returns zero.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) fail() { r.rest, r.failed = nil, true }

func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.fail()
		return nil
	}
	field := r.rest[:n]
	r.rest = r.rest[n:]
	return field
}

func (r *reader) count() int {
	v, n := binary.Uvarint(r.rest)
	if n <= 0 || v > maxCount {
		r.fail()
		return 0
	}
	r.rest = r.rest[n:]
	return int(v)
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func uvarintBytes(n int) int { return (bits.Len(uint(n)|1) + 6) / 7 }
