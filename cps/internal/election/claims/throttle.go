package claims

// A throttle limits the claims that a node adds in one round, after a beacon
// has missed its slot. Choosing many claims can be what made the beacon late.
// They are then dropped, so a slow machine would repeat that round for ever.
type throttle struct {
	// limit is zero for none. added counts the claims of the last round.
	limit, added int
}

// begin starts a round, and raises the limit by a quarter.
func (t *throttle) begin(dataSlots int) {
	if t.added = 0; t.limit == 0 {
		return
	}
	if t.limit += t.limit/4 + 1; t.limit > dataSlots {
		t.limit = 0
	}
}

func (t *throttle) reached() bool { return t.limit > 0 && t.added >= t.limit }

// missed sets the limit to a third of what the last round added.
func (t *throttle) missed() {
	if t.added > 0 {
		t.limit = max(1, t.added/3)
	}
}
