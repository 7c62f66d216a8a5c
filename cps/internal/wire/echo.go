package wire

import (
	"encoding/binary"

	"cpsd/unit"
)

// EchoBytes is the size of an echo.
const EchoBytes = 12

// An Echo repeats the nonce and the stamp of a beacon that arrived before the
// time in its stamp. It proves to that beacon's sender, whose clock is ahead,
// that our beacon is no replay.
type Echo struct {
	Nonce uint32
	At    unit.Instant
}

// Append appends the echo to b.
func (e Echo) Append(b []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(b, e.Nonce), uint64(e.At/1000))
}

// ParseEcho reads the first EchoBytes of b.
func ParseEcho(b []byte) Echo {
	return Echo{Nonce: binary.BigEndian.Uint32(b), At: unit.Instant(binary.BigEndian.Uint64(b[4:]) * 1000)}
}
