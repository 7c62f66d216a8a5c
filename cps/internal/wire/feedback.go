package wire

import (
	"encoding/binary"
	"math"

	"cpsd/unit"
)

// Sizes in bytes.
const (
	EvidenceBytes = 8
	RequestBytes  = 8
)

// A Requirement is a sender's target and range.
type Requirement struct {
	Target float64
	Range  unit.Metres
}

// Rounded returns the requirement as others read it: rounded up, so never weaker.
func (r Requirement) Rounded() Requirement { return parseRequirement(r.append(nil)) }

func (r Requirement) append(b []byte) []byte {
	const slack = 1e-9 // so that a value on the grid stays there
	return append(b, byte(math.Ceil(r.Target*stepsPerTarget-slack)), byte(math.Ceil(float64(r.Range)/rangeStep-slack)))
}

func parseRequirement(b []byte) Requirement {
	return Requirement{Target: float64(b[0]) / stepsPerTarget, Range: unit.Metres(b[1]) * rangeStep}
}

// Evidence is what a receiver lately measured on its long links from senders
// with one requirement.
type Evidence struct {
	Requirement Requirement
	// Lost counts frames. Expected is how many would have been lost, had a link
	// of the full range been exactly at the set point.
	Lost, Expected float64
	// Radius is the mean radius under which those frames were sent.
	Radius unit.Metres
}

// Append appends the evidence to b.
func (e Evidence) Append(b []byte) []byte {
	b = e.Requirement.append(b)
	b = binary.BigEndian.AppendUint16(b, uint16(quantize(e.Lost*stepsPerFrame, 0, math.MaxUint16)))
	b = binary.BigEndian.AppendUint16(b, uint16(quantize(e.Expected*stepsPerFrame, 0, math.MaxUint16)))
	return appendRadius(b, e.Radius)
}

// ParseEvidence reads the first EvidenceBytes of b.
func ParseEvidence(b []byte) Evidence {
	return Evidence{
		Requirement: parseRequirement(b),
		Lost:        float64(binary.BigEndian.Uint16(b[2:])) / stepsPerFrame,
		Expected:    float64(binary.BigEndian.Uint16(b[4:])) / stepsPerFrame,
		Radius:      unit.Metres(binary.BigEndian.Uint16(b[6:])),
	}
}

func appendRadius(b []byte, r unit.Metres) []byte {
	return binary.BigEndian.AppendUint16(b, uint16(quantize(float64(r), 0, math.MaxUint16)))
}

// A Request asks one sender for a larger radius around the beacon's sender than
// its other links get.
type Request struct {
	Sender [6]byte
	Radius unit.Metres
}

// Append appends the request to b.
func (r Request) Append(b []byte) []byte { return appendRadius(append(b, r.Sender[:]...), r.Radius) }

// ParseRequest reads the first RequestBytes of b.
func ParseRequest(b []byte) Request {
	return Request{Sender: [6]byte(b), Radius: unit.Metres(binary.BigEndian.Uint16(b[6:]))}
}
