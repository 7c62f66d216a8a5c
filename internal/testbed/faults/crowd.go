package faults

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// scatterMetres is how far from the centre a made-up vehicle may be.
const scatterMetres = 100

// A Crowd makes up beacons, each of vehicles never seen before. They cost a
// receiver as much as any can: they are well formed, on time, close by and moving,
// and they claim slots.
type Crowd struct {
	// Made counts the vehicles so far.
	Made int

	header, record []byte
	random         *rand.Rand
}

// NewCrowd returns a crowd around a position, whose beacons suit nodes of the given configuration.
func NewCrowd(cfg cps.Config, centre cps.Position) (*Crowd, error) {
	model, err := cps.NewNode(cfg)
	if err != nil {
		return nil, err
	}
	var last []byte
	second := unit.Slot(time.Second / cfg.Slot)
	for slot := second; slot < 6*second; slot++ {
		if now := slot.Start(cfg.Slot); slot%(second/10) == 0 {
			model.Locate(cps.Fix{At: now, Position: centre, Speed: 2, HasSpeed: true, HasTrack: true})
			model.Offered(now, 1500)
		}
		if beacon, due := model.Advance(slot); due {
			last = slices.Clone(beacon.Payload)
		}
	}
	length := binary.BigEndian.Uint16(last[recordsAt+1:])
	return &Crowd{header: last[:recordsAt+1], record: last[recordsAt+sectionBytes:][:length], random: rand.New(rand.NewPCG(1, 1))}, nil
}

// Frame returns the Ethernet frame of a new sender's beacon, handed over at a
// time, which relays so many more new vehicles.
func (c *Crowd) Frame(at unit.Instant, relayed int) []byte {
	scatter := func(stepsPerMetre int) int { return (c.random.IntN(2*scatterMetres) - scatterMetres) * stepsPerMetre }
	beacon := binary.BigEndian.AppendUint16(slices.Clone(c.header), uint16((1+relayed)*len(c.record)))
	binary.BigEndian.PutUint64(beacon[stampAt:], uint64(at.Time().UnixMicro()))
	binary.BigEndian.PutUint32(beacon[latitudeAt:], binary.BigEndian.Uint32(beacon[latitudeAt:])+uint32(scatter(90)))
	for i := range 1 + relayed {
		record := slices.Clone(c.record)
		binary.BigEndian.PutUint32(record[copy(record, "\x02\xee"):], uint32(c.Made))
		if c.Made++; i > 0 {
			binary.BigEndian.PutUint16(record[addressBytes:], uint16(scatter(4)))
		}
		beacon = append(beacon, record...)
	}
	sender := beacon[recordsAt+sectionBytes:][:addressBytes]
	return slices.Concat(bytes.Repeat([]byte{0xff}, addressBytes), sender, binary.BigEndian.AppendUint16(nil, cps.EtherType), beacon)
}
