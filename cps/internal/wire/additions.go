package wire

// additionsMark plus their length in bytes, up to 15, opens a record's additions.
const additionsMark = 0x10

// MaxCountLag is the largest CountLag.
const MaxCountLag = 255

// Additions are the fields at the end of a record, which the first release
// neither sends nor reads. A reader takes those that are there and that it knows.
type Additions struct {
	// CountLag is the number of slots before the record's whose frames Sent does
	// not count yet, because the record was made ahead of time.
	CountLag int
}

func (a Additions) appendAdditions(b []byte) []byte {
	if a == (Additions{}) {
		return b
	}
	return append(b, additionsMark+1, byte(a.CountLag))
}

// parseAdditions reads the end of a record. Anything else there is skipped.
func parseAdditions(b []byte) (a Additions) {
	if len(b) == 0 || b[0]&0xf0 != additionsMark {
		return a
	}
	if length := int(b[0] & 0x0f); length >= 1 && length < len(b) {
		a.CountLag = int(b[1])
	}
	return a
}
