package record

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"cpsd/unit"
)

// This file has the three blocks of pcapng that a recording needs. gopacket's writer
// wants a stream of its own, and ours must append to a buffer under the daemon's lock.

const (
	sectionBlock, interfaceBlock, packetBlock = 0x0a0d0d0a, 1, 6
	byteOrderMagic                            = 0x1a2b3c4d
	// linkType is LINKTYPE_USER0, which is kept for private use.
	linkType = 147
	// resolutionOption says in what power of ten an interface's times are given.
	resolutionOption = 9
	// packetHead is the bytes of a packet's block before its data.
	packetHead = 28
	// maxBlock bounds a block, and so the memory that a damaged file can take. Wireshark has the like.
	maxBlock = 256 << 10
)

var little = binary.LittleEndian

func appendWords(b []byte, words ...uint32) []byte {
	for _, w := range words {
		b = little.AppendUint32(b, w)
	}
	return b
}

// appendSection starts a section, whose one interface has times in nanoseconds.
func appendSection(b []byte) []byte {
	b = appendWords(b, sectionBlock, 28, byteOrderMagic, 1, 1<<32-1, 1<<32-1, 28)
	return appendWords(b, interfaceBlock, 32, linkType, 0, resolutionOption|1<<16, 9, 0, 32)
}

// appendPacket appends a packet of an event's kind and its two parts.
func appendPacket(b []byte, at unit.Instant, kind Kind, head, rest []byte) []byte {
	size := uint32(1 + len(head) + len(rest))
	padding := -size % 4
	total := packetHead + size + padding + 4
	b = append(appendWords(b, packetBlock, total, 0, uint32(at>>32), uint32(at), size, size), byte(kind))
	b = append(append(append(b, head...), rest...), "\x00\x00\x00"[:padding]...)
	return little.AppendUint32(b, total)
}

// ErrCut is the error at the end of a file whose last block is not whole, as after a power cut.
var ErrCut = errors.New("it is cut short or damaged")

var errNoRecording = errors.New(`it is no recording of cpsd: make one with "cpsctl record FILE"`)

// A packetReader yields the packets of our link type.
type packetReader struct {
	in     *bufio.Reader
	offset int64
	block  []byte
	// nanos has, for each of the section's interfaces, the nanoseconds in a step of its times: zero if it is not ours.
	nanos []uint64
}

func (r *packetReader) next() (at unit.Instant, data []byte, err error) {
	for {
		kind, body, err := r.nextBlock()
		switch {
		case err != nil:
			return 0, nil, err
		case kind == sectionBlock:
			r.nanos = r.nanos[:0]
		case kind == interfaceBlock && len(body) >= 8 && len(r.nanos) < 256:
			r.nanos = append(r.nanos, stepOf(body))
		case kind == packetBlock && len(body) >= 20:
			from, size := little.Uint32(body), little.Uint32(body[12:])
			if from < uint32(len(r.nanos)) && r.nanos[from] != 0 && size > 0 && size <= uint32(len(body)-20) {
				return unit.Instant((uint64(little.Uint32(body[4:]))<<32 | uint64(little.Uint32(body[8:]))) * r.nanos[from]), body[20 : 20+size], nil
			}
		}
	}
}

func stepOf(description []byte) (nanos uint64) {
	if little.Uint16(description) != linkType {
		return 0
	}
	for options := description[8:]; len(options) >= 8; options = options[min(4+(int(little.Uint16(options[2:]))+3)&^3, len(options)):] {
		if little.Uint16(options) == resolutionOption && options[4] == 9 {
			return 1
		}
	}
	return 1000
}

func (r *packetReader) nextBlock() (kind uint32, body []byte, err error) {
	head, err := r.in.Peek(12)
	if r.offset == 0 && (len(head) < 12 || little.Uint32(head) != sectionBlock || little.Uint32(head[8:]) != byteOrderMagic) {
		return 0, nil, errNoRecording
	} else if len(head) == 0 && errors.Is(err, io.EOF) {
		return 0, nil, io.EOF
	}
	if err == nil {
		kind = little.Uint32(head)
		if size := little.Uint32(head[4:]); size >= 12 && size <= maxBlock && size%4 == 0 {
			r.block = append(r.block[:0], make([]byte, size)...)
			if _, err = io.ReadFull(r.in, r.block); err == nil && little.Uint32(r.block[size-4:]) == size {
				r.offset += int64(size)
				return kind, r.block[8 : size-4], nil
			}
		}
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, nil, fmt.Errorf("%w after byte %d (%w)", ErrCut, r.offset, err)
	}
	return 0, nil, fmt.Errorf("%w after byte %d", ErrCut, r.offset)
}

// WholeBlocks returns the length of the whole blocks at the start of b.
func WholeBlocks(b []byte) (length int) {
	for len(b)-length >= 8 {
		size := int(min(little.Uint32(b[length+4:]), maxBlock))
		if size < 12 || size > len(b)-length {
			break
		}
		length += size
	}
	return length
}
