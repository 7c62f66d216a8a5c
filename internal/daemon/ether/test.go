package ether

import (
	"encoding/binary"

	"cpsd/cps"
)

// A test frame is what "cpsctl load" sends: a broadcast of TestType, whose payload is a
// mark, a number for the run, and the frame's number in it. The rest is zero.
const (
	// TestType is that of repeats too, which have another destination.
	TestType = repeatType
	testMark = "load"
	// MinTestBytes is the shortest payload.
	MinTestBytes = len(testMark) + 8
)

// AppendTest appends a test frame with so many bytes of payload.
func AppendTest(b []byte, from cps.Address, run, number uint32, bytes int) []byte {
	b = append(AppendBroadcast(b, from, TestType), testMark...)
	b = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(b, run), number)
	return append(b, make([]byte, max(bytes-MinTestBytes, 0))...)
}

// ParseTest reads a test frame.
func ParseTest(frame []byte) (run, number uint32, ok bool) {
	if len(frame) < HeaderBytes+MinTestBytes || Type(frame) != TestType || string(frame[HeaderBytes:][:len(testMark)]) != testMark {
		return 0, 0, false
	}
	numbers := frame[HeaderBytes+len(testMark):]
	return binary.BigEndian.Uint32(numbers), binary.BigEndian.Uint32(numbers[4:]), true
}
