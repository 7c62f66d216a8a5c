package buildings

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file reads OpenStreetMap's PBF with the protobuf library alone. paulmach/osm
// would need zlib's C headers wherever cgo is on, and panics on nodes that are not dense.
// Fields go by their numbers in OpenStreetMap's fileformat.proto and osmformat.proto.

var errDamaged = errors.New("the PBF is damaged: copy or download it again")

// A message is the fields of one protobuf message, by their numbers. Each keeps
// its last value. A repeated number is a run of varints, packed or not.
type message [21][]byte

// parse reads a message, and also passes each field to visit, which may be nil.
func (m *message) parse(b []byte, visit func(protowire.Number, []byte) error) error {
	for *m = (message{}); len(b) > 0; {
		number, kind, size := protowire.ConsumeField(b)
		if size < 0 {
			return errDamaged
		}
		_, _, tagSize := protowire.ConsumeTag(b)
		value := b[tagSize:size]
		if b = b[size:]; kind == protowire.BytesType {
			value, _ = protowire.ConsumeBytes(value)
		}
		if int(number) < len(m) {
			m[number] = value
		}
		if visit != nil {
			if err := visit(number, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// next takes a varint off a field. It gives zero when there is none.
func (m *message) next(number int) uint64 {
	v, size := protowire.ConsumeVarint(m[number])
	if size < 0 {
		m[number] = nil
		return 0
	}
	m[number] = m[number][size:]
	return v
}

func (m *message) signed(number int) int64 { return protowire.DecodeZigZag(m.next(number)) }

func (f *File) readPBF(in io.Reader) error {
	var e extract
	var raw, block bytes.Buffer
	var m message
	read := func(size uint64) error {
		if raw.Reset(); size > maxPieceBytes {
			return errDamaged
		} else if _, err := io.CopyN(&raw, in, int64(size)); errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		return m.parse(raw.Bytes(), nil)
	}
	for unpacked := 0; unpacked <= maxBytes; unpacked += block.Len() {
		var size uint32
		if err := binary.Read(in, binary.BigEndian, &size); errors.Is(err, io.EOF) {
			return f.addExtract(&e)
		} else if err != nil {
			return err
		}
		if err := read(uint64(size)); err != nil { // a BlobHeader
			return err
		}
		isData := string(m[1]) == "OSMData"
		if err := read(m.next(3)); err != nil {
			return err
		}
		if err := unpack(&block, &m); err != nil {
			return err
		}
		if isData {
			if err := e.readBlock(block.Bytes()); err != nil {
				return err
			}
		}
	}
	return errTooLong
}

func unpack(block *bytes.Buffer, blob *message) error {
	if block.Reset(); blob[1] != nil {
		block.Write(blob[1])
		return nil
	} else if blob[3] == nil {
		return errors.New("the PBF is not compressed with zlib: convert it with osmium cat FILE -o town.osm.pbf")
	}
	r, err := zlib.NewReader(bytes.NewReader(blob[3]))
	if err == nil {
		_, err = block.ReadFrom(io.LimitReader(r, maxPieceBytes+1))
	}
	if err != nil || block.Len() > maxPieceBytes {
		return fmt.Errorf("%w (a block does not unpack)", errDamaged)
	}
	return nil
}

// A pbfBlock is a PrimitiveBlock: up to some thousand elements, and their strings.
type pbfBlock struct {
	*extract
	strings [][]byte
	// A position is offset + granularity × its number, in nanodegrees.
	granularity float64
	offset      Point
}

func (e *extract) readBlock(data []byte) error {
	var block, m message
	if err := block.parse(data, nil); err != nil {
		return err
	}
	b := pbfBlock{extract: e, granularity: 100, offset: Point{float64(int64(block.next(20))), float64(int64(block.next(19)))}}
	if block[17] != nil {
		b.granularity = float64(block.next(17))
	}
	if err := m.parse(block[1], func(_ protowire.Number, s []byte) error {
		b.strings = append(b.strings, s)
		return nil
	}); err != nil {
		return err
	}
	return block.parse(data, func(number protowire.Number, group []byte) error {
		if number != 2 {
			return nil
		}
		return m.parse(group, b.readElement)
	})
}

// readElement reads a field of a PrimitiveGroup.
func (b *pbfBlock) readElement(kind protowire.Number, data []byte) error {
	const oneNode, denseNodes, aWay, aRelation = 1, 2, 3, 4
	var m message
	if err := m.parse(data, nil); err != nil {
		return err
	}
	var id, lat, lon int64 // each is the sum of differences
	switch int(kind) {
	case oneNode, denseNodes:
		for len(m[1]) > 0 {
			id, lat, lon = id+m.signed(1), lat+m.signed(8), lon+m.signed(9)
			if err := b.addNode(id, Point{(b.offset.X + b.granularity*float64(lon)) / 1e9, (b.offset.Y + b.granularity*float64(lat)) / 1e9}); err != nil {
				return err
			}
		}
	case aWay:
		from := len(b.refs)
		for len(m[8]) > 0 {
			id += m.signed(8)
			b.refs = append(b.refs, id)
		}
		b.ways = append(b.ways, way{id: int64(m.next(1)), from: int32(from), to: int32(len(b.refs)), building: b.marks(&m).stands()})
	case aRelation:
		var outer []int64
		for stands := b.marks(&m).stands(); stands && len(m[9]) > 0 && len(outer) < maxMembers; {
			id += m.signed(9)
			if role, isWay := b.text(m.next(8)), m.next(10) == 1; isWay && role != "inner" {
				outer = append(outer, id)
			}
		}
		if outer != nil {
			b.relations = append(b.relations, outer)
		}
	}
	return b.checkSize()
}

func (b *pbfBlock) marks(element *message) (m marks) {
	for len(element[2]) > 0 {
		m.take(b.text(element.next(2)), b.text(element.next(3)))
	}
	return m
}

func (b *pbfBlock) text(index uint64) string {
	if index >= uint64(len(b.strings)) {
		return ""
	}
	return string(b.strings[index])
}
