package record

import (
	"encoding/binary"
	"errors"
	"iter"
)

// An Op is a method of the core whose arguments and results are a few numbers.
type Op byte

// The operations, with their numbers.
const (
	OpAdvance     Op = 1 + iota // the slot
	OpNext                      // Advance to the slot after the last, in the same event
	OpNoGrant                   // Grant, which gave none
	OpGrant                     // its start, end and guard
	OpOpen                      // its result
	OpSentBy                    // the time, and the frames
	OpUnsent                    //
	OpOffered                   // the time, and the bytes
	OpSteer                     // the time, and its result
	OpClockGood                 // its argument
	OpStepped                   // the step
	OpKeyed                     // SetKeys: whether there is any
	OpAddress                   // the address, as a number
	OpRequirement               // the bits of the target and of the range
	ops
)

var numbers = [ops]int{
	OpAdvance: 1, OpGrant: 3, OpOpen: 1, OpSentBy: 2, OpOffered: 2, OpSteer: 2, OpClockGood: 1, OpStepped: 1, OpKeyed: 1, OpAddress: 1, OpRequirement: 2,
}

// A Call is one call of the core. Times are in nanoseconds, and true is 1.
type Call struct {
	Op      Op
	Numbers [3]int64
}

// Number returns a truth value as a Call holds it.
func Number(b bool) int64 { return int64(flags(b, false)) }

func (c Call) appendTo(b []byte) []byte {
	b = append(b, byte(c.Op))
	for _, n := range c.Numbers[:numbers[c.Op]] {
		b = binary.AppendVarint(b, n)
	}
	return b
}

var errCalls = errors.New("a run of calls is malformed")

// Calls yields those of an event of KindCalls. Each OpNext comes as an OpAdvance.
func Calls(b []byte) iter.Seq2[Call, error] {
	return func(yield func(Call, error) bool) {
		var slot int64
		for len(b) > 0 {
			c := Call{Op: Op(b[0])}
			if b = b[1:]; c.Op == 0 || c.Op >= ops {
				yield(c, errCalls)
				return
			}
			for i := range numbers[c.Op] {
				n, size := binary.Varint(b)
				if size <= 0 {
					yield(c, errCalls)
					return
				}
				c.Numbers[i], b = n, b[size:]
			}
			if c.Op == OpNext {
				c.Op, c.Numbers[0] = OpAdvance, slot+1
			}
			if c.Op == OpAdvance {
				slot = c.Numbers[0]
			}
			if !yield(c, nil) {
				return
			}
		}
	}
}
