package claims

// A stride bounds the claims that a node adds in a round, once a beacon has
// missed its slot. Choosing them may be what made it late, and the claims are
// then given up: a slow machine would repeat that round for ever.
type stride struct {
	// most is the bound, or zero for none. added counts those of the last round.
	most, added int
}

// begin starts a round, and eases the bound by a quarter.
func (s *stride) begin(dataSlots int) {
	if s.added = 0; s.most == 0 {
		return
	}
	if s.most += s.most/4 + 1; s.most > dataSlots {
		s.most = 0
	}
}

func (s *stride) spent() bool { return s.most > 0 && s.added >= s.most }

// Unsent takes word that the node's last beacon never reached the card.
func (e *Election) Unsent() {
	if s := &e.stride; s.added > 0 {
		s.most = max(1, s.added/3)
	}
}
