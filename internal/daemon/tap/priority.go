package tap

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/google/nftables"
	"github.com/google/nftables/expr"
)

// A TAP device passes on a frame's bytes, and not its socket's priority. So a
// netfilter rule on the device's way out writes the priority's verdict into the
// frame: it sets the group bit of the source address, which no valid frame has.
const markedByte, markBit = 6, 0x01

// recheckInterval is how often the rules are looked for, since a firewall's reload may
// flush them. Tuned: it trades processor time for how long priorities then go unread.
const recheckInterval = 2 * time.Second

// TakeMark says whether MarkPriorities marked a frame, and undoes the mark.
func TakeMark(frame []byte) bool {
	if len(frame) <= markedByte || frame[markedByte]&markBit == 0 {
		return false
	}
	frame[markedByte] &^= markBit
	return true
}

// marking is the state of a device's rules.
type marking struct {
	priorities []int
	checked    time.Time
	err        error
}

// MarkPriorities has the kernel mark the frames that have one of the socket
// priorities. Call it regularly. It needs nftables' egress hook, from Linux 5.16.
func (d *Device) MarkPriorities(priorities []int) error {
	m := &d.marking
	same := !m.checked.IsZero() && slices.Equal(priorities, m.priorities)
	if same && time.Since(m.checked) < recheckInterval {
		return m.err
	}
	m.priorities, m.checked = priorities, time.Now()
	if !same || len(priorities) > 0 && !d.hasRules() {
		if m.err = d.setRules(priorities); len(priorities) == 0 {
			m.err = nil // a kernel without nftables has no rules to remove
		}
	}
	return m.err
}

func (d *Device) table() *nftables.Table {
	return &nftables.Table{Family: nftables.TableFamilyNetdev, Name: "cpsd-" + d.Name()}
}

func (d *Device) hasRules() bool {
	rules, err := (&nftables.Conn{}).GetRules(d.table(), &nftables.Chain{Name: "priority"})
	return err == nil && len(rules) > 0
}

// setRules replaces the device's table in one step, or removes it if there are no priorities.
func (d *Device) setRules(priorities []int) error {
	nft, table := &nftables.Conn{}, d.table()
	nft.DelTable(nft.AddTable(table))
	if len(priorities) == 0 {
		return nft.Flush()
	}
	chain := nft.AddChain(&nftables.Chain{
		Name: "priority", Table: nft.AddTable(table), Type: nftables.ChainTypeFilter, Device: d.Name(),
		Hooknum: nftables.ChainHookEgress, Priority: nftables.ChainPriorityLast,
	})
	for _, priority := range priorities {
		nft.AddRule(&nftables.Rule{Table: table, Chain: chain, Exprs: []expr.Any{
			&expr.Meta{Key: expr.MetaKeyPRIORITY, Register: 1},
			&expr.Cmp{Op: expr.CmpOpEq, Register: 1, Data: binary.NativeEndian.AppendUint32(nil, uint32(priority))},
			&expr.Payload{Base: expr.PayloadBaseLLHeader, Offset: markedByte, Len: 1, DestRegister: 1},
			&expr.Bitwise{SourceRegister: 1, DestRegister: 1, Len: 1, Mask: []byte{0xff &^ markBit}, Xor: []byte{markBit}},
			&expr.Payload{OperationType: expr.PayloadWrite, Base: expr.PayloadBaseLLHeader, Offset: markedByte, Len: 1, SourceRegister: 1},
		}})
	}
	return nft.Flush()
}
