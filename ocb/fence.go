package ocb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/google/nftables"
	"github.com/google/nftables/expr"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const (
	// gateMark is on our frames, and lets them through the fence. It spells "cpsd".
	gateMark = 0x63707364
	// blackholeHandle is a queue handle that nobody would choose by chance.
	blackholeHandle = 0xc95d << 16
)

// A fence keeps the host from sending on the card's interfaces, and from
// receiving there the frames that it also gets from us. It has two layers, and
// both outlast a crash. A queue that drops everything works on any kernel, but
// raw sockets can bypass it, as ours does. Netfilter stops those too, from Linux 5.16.
type fence struct {
	host  *host
	table *nftables.Table
	// interfaces has their indexes, by name.
	interfaces map[string]int
	// leak says what the fence lets through on this kernel, if anything.
	leak string
	// chains counts the netfilter chains that were set up.
	chains int
}

func newFence(h *host, c card, monitor int) *fence {
	return &fence{
		host:       h,
		table:      &nftables.Table{Family: nftables.TableFamilyNetdev, Name: "cpsd-" + c.Name},
		interfaces: map[string]int{c.Name: c.Index, monitorName(c.Wiphy): monitor},
	}
}

func blackhole(index int) netlink.Qdisc {
	attrs := netlink.QdiscAttrs{LinkIndex: index, Parent: netlink.HANDLE_ROOT, Handle: blackholeHandle}
	return &netlink.GenericQdisc{QdiscAttrs: attrs, QdiscType: "blackhole"}
}

func (f *fence) hasBlackhole(index int) bool {
	queues, _ := f.host.links.QdiscList(link(index))
	return slices.ContainsFunc(queues, func(q netlink.Qdisc) bool { return q.Attrs().Handle == blackholeHandle })
}

// install sets the fence up, in place of any that a predecessor left.
func (f *fence) install() *Problem {
	f.leak = ""
	filterErr := f.filter(true)
	if filterErr != nil {
		f.leak = fmt.Sprintf("raw sockets that bypass the queue can send on the radio, as this kernel has no nftables egress hook (%v)", filterErr)
		if err := f.filter(false); err != nil {
			f.leak = fmt.Sprintf("raw sockets that bypass the queue can send on the radio, and frames can arrive twice, as this kernel has no nftables (%v)", err)
		}
	}
	for name, index := range f.interfaces {
		if f.hasBlackhole(index) {
			continue
		}
		// A queue of the user's own is left in place. Either layer is enough.
		if err := f.host.links.QdiscAdd(blackhole(index)); err != nil && filterErr != nil {
			return &Problem{
				Failed, fmt.Sprintf("cannot keep the host from sending on %s (%v)", name, err),
				fmt.Sprintf("run `tc qdisc del dev %s root`, or use a kernel with nftables or CONFIG_NET_SCHED", name),
			}
		}
	}
	return nil
}

// filter replaces the table in one step.
func (f *fence) filter(egress bool) error {
	f.chains = 0
	nft := f.withoutTable()
	nft.AddTable(f.table)
	chains, drop := 0, nftables.ChainPolicyDrop
	chain := func(name, device string, hook *nftables.ChainHook) *nftables.Chain {
		chains++
		return nft.AddChain(&nftables.Chain{
			Name: name + "-" + device, Table: f.table, Type: nftables.ChainTypeFilter, Device: device,
			Hooknum: hook, Priority: nftables.ChainPriorityFilter, Policy: &drop,
		})
	}
	for name := range f.interfaces {
		// We still receive: sockets that take every protocol are served before this hook.
		chain("in", name, nftables.ChainHookIngress)
		if egress {
			nft.AddRule(&nftables.Rule{Table: f.table, Chain: chain("out", name, nftables.ChainHookEgress), Exprs: []expr.Any{
				&expr.Meta{Key: expr.MetaKeyMARK, Register: 1},
				&expr.Cmp{Op: expr.CmpOpEq, Register: 1, Data: binary.NativeEndian.AppendUint32(nil, gateMark)},
				&expr.Verdict{Kind: expr.VerdictAccept},
			}})
		}
	}
	err := nft.Flush()
	if err == nil {
		f.chains = chains
	}
	return err
}

// withoutTable starts a transaction that deletes the table whether or not it exists.
func (f *fence) withoutTable() *nftables.Conn {
	nft := &nftables.Conn{}
	nft.DelTable(nft.AddTable(f.table))
	return nft
}

// repair installs the fence again if a firewall's reload has flushed it.
func (f *fence) repair() *Problem {
	if f.chains > 0 {
		all, err := (&nftables.Conn{}).ListChainsOfTableFamily(f.table.Family)
		// If the listing fails, installing the fence either repairs it or says what is wrong.
		if ours := slices.DeleteFunc(all, func(c *nftables.Chain) bool { return c.Table.Name != f.table.Name }); err == nil && len(ours) == f.chains {
			return nil
		}
	}
	return f.install()
}

func (f *fence) remove() (err error) {
	if f.chains > 0 {
		err = f.withoutTable().Flush()
	}
	for _, index := range f.interfaces {
		if !f.hasBlackhole(index) {
			continue
		}
		if e := f.host.links.QdiscDel(blackhole(index)); !errors.Is(e, unix.ENODEV) {
			err = errors.Join(err, e)
		}
	}
	return err
}
