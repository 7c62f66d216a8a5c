package cps

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"cpsd/unit"
)

// maxFormer is how many former addresses a node remembers. Tuned: it must cover
// the changes in the life of a record, and each costs time for each relayed record.
const maxFormer = 32

// A formerAddress was the node's own up to a slot.
type formerAddress struct {
	address Address
	until   unit.Slot
}

// SetAddress gives the node another address, such as a pseudonym. It keeps its
// neighbours, its incoming links and its claims, so its data need not pause. It
// sends a beacon soon, whose nonce and count of frames tell nothing of the old ones.
//
// Count the frames sent under the old address first, and send no more of them.
func (n *Node) SetAddress(address Address) {
	if address == n.cfg.Address {
		return
	}
	n.former = append(n.former, formerAddress{n.cfg.Address, n.slot})
	n.former = slices.Delete(n.former, 0, max(0, len(n.former)-maxFormer))
	n.cfg.Address = address

	// Draw by a hash, because a listener could work out the node's generator from its output.
	secret := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, n.cfg.Seed), uint64(n.slot))
	drawn := sha256.Sum256(append(secret, address[:]...))
	n.admission.SetAddress(address, binary.BigEndian.Uint32(drawn[:]))
	n.sent = binary.BigEndian.Uint16(drawn[4:])
	n.table.SetAddress(address)
	n.schedule.LeaveTurn(n.slot)
	n.wake = 0
}

// madeEarlier says whether a record is one that the node made before a change of address.
// Neighbours relay it until it expires, and it would seem a rival for each of the node's claims.
func (n *Node) madeEarlier(address Address, made unit.Slot) bool {
	return slices.ContainsFunc(n.former, func(f formerAddress) bool { return f.address == address && made <= f.until })
}
