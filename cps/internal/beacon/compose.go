package beacon

import (
	"slices"

	"cpsd/cps/internal/election/onama"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Composer puts a beacon together: call Begin, OwnRecord, perhaps Relay, and
// Finish. What it returns is valid until the next beacon.
type Composer struct {
	// room is the bytes that the records may take.
	room                                      int
	beacon, body, records, evidence, requests []byte
}

// Begin starts a beacon of at most so many bytes, with the node's feedback as a receiver.
func (c *Composer) Begin(bytes int, evidence []wire.Evidence, requests []wire.Request) {
	c.evidence, c.requests = c.evidence[:0], c.requests[:0]
	for _, e := range evidence {
		c.evidence = e.Append(c.evidence)
	}
	for _, r := range requests {
		c.requests = r.Append(c.requests)
	}
	c.room = bytes - wire.HeaderBytes - 3*wire.SectionBytes - len(c.evidence) - len(c.requests)
}

// OwnRecord adds the node's record, and returns it encoded. If it is too long,
// claims are dropped from it until it fits.
func (c *Composer) OwnRecord(address [6]byte, r *wire.Record) []byte {
	e := wire.Envelope{Address: address, Body: r.Append(c.body[:0])}
	for e.Size() > c.room && len(r.Claims) > 0 {
		r.Claims = thin(r.Claims)
		e.Body = r.Append(e.Body[:0])
	}
	c.body, c.records = e.Body, e.Append(c.records[:0])
	return c.body
}

// thin drops every eighth claim: of the pending ones, if there are any.
func thin(all []wire.Claim) []wire.Claim {
	pending, seen := slices.ContainsFunc(all, func(c wire.Claim) bool { return c.Pending }), 0
	return slices.DeleteFunc(all, func(c wire.Claim) bool {
		if c.Pending != pending {
			return false
		}
		seen++
		return seen%8 == 1
	})
}

// Relay fills the rest of the beacon with other vehicles' records. The table's
// Self must be this beacon's record.
func (c *Composer) Relay(t *table.Table) {
	self := &t.Self
	c.records = t.Relay(c.records, c.room-len(c.records), self.Made, self.Reported.Pos, func(v *table.Vehicle) unit.Metres {
		reach := max(v.Region.Reach, self.Region.Reach)
		if v.ONAMA {
			return onama.Horizon * reach
		}
		return (1+relayBeyond)*reach + unit.Metres(v.Vel.Len()*relayLead.Seconds())
	})
}

// Finish returns the beacon, not yet sealed.
func (c *Composer) Finish(h wire.Header) []byte {
	b := wire.AppendSection(c.HeaderOnly(h), wire.KindRecords, c.records)
	b = wire.AppendSection(b, wire.KindEvidence, c.evidence)
	c.beacon = wire.AppendSection(b, wire.KindRequests, c.requests)
	return c.beacon
}

// HeaderOnly returns a beacon that has no sections.
func (c *Composer) HeaderOnly(h wire.Header) []byte {
	c.beacon = h.Append(c.beacon[:0])
	return c.beacon
}
