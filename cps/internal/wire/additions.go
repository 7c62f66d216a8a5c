package wire

import (
	"math"
	"math/bits"
)

// additionsMark plus their length in bytes, up to 15, opens a record's additions.
const additionsMark = 0x10

// The largest CountLag and Parts.
const (
	MaxCountLag = 255
	MaxParts    = 255
)

// A load is sent in six bits, as a number of loadSteps below the whole air.
const (
	loadStep  = 1.15
	loadSteps = 63
)

// Access is how a vehicle sends its data.
type Access uint8

// The kinds of access.
const (
	// Unstated is that of a vehicle that sends in whole slots, and knows of nothing else.
	Unstated  Access = iota
	Always           // in slots, by its configuration
	Crowded          // in slots, because carrier sense would not keep its requirement
	Following        // in slots, because a vehicle in conflict with it needs them
	Open             // at once
)

// Additions are the fields at the end of a record, which the first release
// neither sends nor reads. A reader takes those that are there and that it knows.
type Additions struct {
	// CountLag is the number of slots before the record's whose frames Sent does
	// not count yet, because the record was made ahead of time.
	CountLag int
	Access   Access
	// Load is the share of the air that the vehicle's applications offer. It and
	// Parts are sent only with an Access.
	Load float64
	// Parts is the number of parts in a segment, or zero for whole slots.
	Parts int
}

// rankBits is the size of a claim's rank. At least 19 slots share the parts.
func (a Additions) rankBits() int { return bits.Len(uint(max(a.Parts-1, 0) / 19)) }

func (r *Record) appendAdditions(b []byte) []byte {
	switch {
	case r.Access == Unstated && r.CountLag == 0:
		return b
	case r.Access == Unstated:
		return append(b, additionsMark+1, byte(r.CountLag))
	}
	access := byte(r.Access-1)<<6 | byte(quantize(loadSteps+math.Log(r.Load)/math.Log(loadStep), 0, loadSteps))
	if r.Parts == 0 {
		return append(b, additionsMark+2, byte(r.CountLag), access)
	}
	b = append(b, additionsMark+3, byte(r.CountLag), access, byte(r.Parts))
	width := r.rankBits()
	for bit := range width * len(r.Claims) {
		if bit%8 == 0 {
			b = append(b, 0)
		}
		b[len(b)-1] |= r.Claims[bit/width].Rank >> (bit % width) & 1 << (bit % 8)
	}
	return b
}

var loads = func() (table [loadSteps + 1]float64) {
	for step := 1; step <= loadSteps; step++ {
		table[step] = math.Pow(loadStep, float64(step-loadSteps))
	}
	return table
}()

// parseAdditions reads the end of a record. Anything else there is skipped.
func (r *Record) parseAdditions(b []byte) error {
	r.Additions = Additions{}
	if len(b) == 0 || b[0]&0xf0 != additionsMark || int(b[0]&0x0f) >= len(b) {
		return nil
	}
	fields, ranks := b[1:1+b[0]&0x0f], b[1+b[0]&0x0f:]
	if len(fields) >= 1 {
		r.CountLag = int(fields[0])
	}
	if len(fields) >= 2 {
		r.Access, r.Load = Access(fields[1]>>6)+1, loads[fields[1]&loadSteps]
	}
	if len(fields) >= 3 {
		r.Parts = int(fields[2])
	}
	width := r.rankBits()
	if width*len(r.Claims) > 8*len(ranks) {
		return ErrMalformed
	}
	for i, bit := 0, 0; i < len(r.Claims) && width > 0; i, bit = i+1, bit+width {
		two := uint(ranks[bit/8])
		if bit/8+1 < len(ranks) {
			two |= uint(ranks[bit/8+1]) << 8
		}
		r.Claims[i].Rank = uint8(two >> (bit % 8) & (1<<width - 1))
	}
	return nil
}
