package wire

import "math/bits"

// appendSet appends a set of rising numbers, as a list of gaps or as a bitmap,
// whichever is shorter. member gives each claim's number, and whether it is in
// the set. It is a callback because an iterator would allocate.
func appendSet(b []byte, claims []Claim, member func(rank int, c Claim) (int, bool)) []byte {
	listBytes, last := 0, -1
	for i, c := range claims {
		if m, ok := member(i, c); ok {
			listBytes += uvarintBytes(m - last - 1)
			last = m
		}
	}
	if mapBytes := last/8 + 1; mapBytes < listBytes {
		b = appendCount(b, mapBytes<<1|1)
		start := len(b)
		b = append(b, make([]byte, mapBytes)...)
		for i, c := range claims {
			if m, ok := member(i, c); ok {
				b[start+m/8] |= 1 << (m % 8)
			}
		}
		return b
	}
	b, last = appendCount(b, listBytes<<1), -1
	for i, c := range claims {
		if m, ok := member(i, c); ok {
			b = appendCount(b, m-last-1)
			last = m
		}
	}
	return b
}

// set visits a set's members in rising order. All must be below limit.
func (r *reader) set(limit int, visit func(member int)) {
	head := r.count()
	content := reader{rest: r.take(head >> 1)}
	if head&1 != 0 {
		for i, octet := range content.rest {
			for ; octet != 0; octet &= octet - 1 {
				m := 8*i + bits.TrailingZeros8(octet)
				if m >= limit {
					r.fail()
					return
				}
				visit(m)
			}
		}
		return
	}
	for m := -1; len(content.rest) > 0; {
		m += content.count() + 1
		if content.failed || m >= limit {
			r.fail()
			return
		}
		visit(m)
	}
}
