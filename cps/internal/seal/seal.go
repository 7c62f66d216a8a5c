// Package seal owns the authentication of beacons under keys that a fleet
// shares. A sealed beacon ends in the first 12 bytes of the HMAC-SHA-256 of its
// sender's address and all that comes before them.
package seal

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
)

const (
	// Overhead is the length in bytes of the tag that Seal appends: 96 bits, as
	// IPsec truncates its HMACs (RFC 2404).
	Overhead = 12

	// maxKeys bounds the work that a forged beacon costs. A change of key needs two.
	maxKeys = 4
	// minKeyBytes is 128 bits, so that a key is harder to guess than a tag.
	minKeyBytes = 16
)

// A signer returns a beacon's tag, valid until its next call. It is a closure
// so that neither fmt nor reflection can print the key.
type signer func(sender [6]byte, beacon []byte) []byte

func newSigner(key []byte) signer {
	mac, scratch := hmac.New(sha256.New, key), make([]byte, 0, sha256.Size)
	return func(sender [6]byte, beacon []byte) []byte {
		mac.Reset()
		mac.Write(append(scratch, sender[:]...))
		mac.Write(beacon)
		return mac.Sum(scratch)[:Overhead]
	}
}

// Keys are the keys of one node. The first seals and any of them opens, so that
// a fleet can change keys one node at a time. The zero value has none. Keys are
// not safe for concurrent use.
type Keys struct{ signers []signer }

// New returns up to four keys of at least 16 bytes each. It does not keep the slices.
func New(keys [][]byte) (Keys, error) {
	if len(keys) > maxKeys {
		return Keys{}, fmt.Errorf("there are %d keys: remove the retired ones, to leave at most %d", len(keys), maxKeys)
	}
	var k Keys
	for i, key := range keys {
		if len(key) < minKeyBytes {
			return Keys{}, fmt.Errorf("key %d has %d bytes: give at least %d random ones", i+1, len(key), minKeyBytes)
		}
		k.signers = append(k.signers, newSigner(key))
	}
	return k, nil
}

// Enabled says whether there is a key.
func (k Keys) Enabled() bool { return len(k.signers) > 0 }

// Seal appends the tag to a beacon, or nothing if there is no key.
func (k Keys) Seal(sender [6]byte, beacon []byte) []byte {
	if !k.Enabled() {
		return beacon
	}
	return append(beacon, k.signers[0](sender, beacon)...)
}

// Open says whether sender sealed a beacon with one of the keys. With no key,
// nothing opens.
func (k Keys) Open(sender [6]byte, sealed []byte) bool {
	end := len(sealed) - Overhead
	if end < 0 {
		return false
	}
	for _, sign := range k.signers {
		if hmac.Equal(sign(sender, sealed[:end]), sealed[end:]) {
			return true
		}
	}
	return false
}
