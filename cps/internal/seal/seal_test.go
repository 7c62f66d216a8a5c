package seal

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

var (
	sender         = [6]byte{2, 0, 0, 0, 0, 1}
	oldKey, newKey = []byte("0123456789abcdef"), []byte("another key, and a longer one")
)

func keysOf(t *testing.T, keys ...[]byte) Keys {
	t.Helper()
	k, err := New(keys)
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func TestTrailerIsTheTruncatedHMAC(t *testing.T) {
	// printf '\2\0\0\0\0\1beacon' | openssl dgst -sha256 -hmac 0123456789abcdef
	const want = "3c64f2b2000fa68cdeb06613"
	sealed := keysOf(t, oldKey).Seal(sender, []byte("beacon"))
	if got := hex.EncodeToString(bytes.TrimPrefix(sealed, []byte("beacon"))); got != want {
		t.Errorf("the trailer is %s, want %s", got, want)
	}
}

func TestAnyChangeBreaksTheSeal(t *testing.T) {
	k := keysOf(t, oldKey)
	sealed := k.Seal(sender, []byte("beacon"))
	if !k.Open(sender, sealed) || k.Open([6]byte{2, 0, 0, 0, 0, 2}, sealed) {
		t.Error("it must open under its sender's address, and no other")
	}
	for bit := range 8 * len(sealed) {
		changed := slices.Clone(sealed)
		changed[bit/8] ^= 1 << (bit % 8)
		if k.Open(sender, changed) || k.Open(sender, sealed[:bit/8]) {
			t.Errorf("it opens when changed or cut at bit %d", bit)
		}
	}
}

func TestEachStageOfARotationOpensOnlyItsNeighbours(t *testing.T) {
	stages := []Keys{keysOf(t, oldKey), keysOf(t, oldKey, newKey), keysOf(t, newKey, oldKey), keysOf(t, newKey)}
	for i, a := range stages {
		for j, b := range stages[i:] {
			both := a.Open(sender, b.Seal(sender, nil)) && b.Open(sender, a.Seal(sender, nil))
			if both != (j <= 1) {
				t.Errorf("stages %d and %d understand each other: %t", i, i+j, both)
			}
		}
	}
}

func TestNoKeySealsAndOpensNothing(t *testing.T) {
	var k Keys
	if k.Enabled() || len(k.Seal(sender, nil)) > 0 || k.Open(sender, make([]byte, Overhead)) {
		t.Error("the zero value acts as if it had a key")
	}
}

func TestBadKeysAreRefusedUnquoted(t *testing.T) {
	for want, keys := range map[string][][]byte{
		"key 2 has 15 bytes": {newKey, oldKey[:15]},
		"there are 5 keys":   slices.Repeat([][]byte{oldKey}, 5),
	} {
		if _, err := New(keys); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "01234") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestKeysCannotBePrinted(t *testing.T) {
	holder := struct{ keys Keys }{keysOf(t, oldKey)}
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%x", "%d"} {
		text := fmt.Sprintf(verb, holder)
		for _, leak := range []string{"abcdef", "30313233", "48 49 50", "0x30, 0x31"} {
			if strings.Contains(text, leak) || len(text) > 150 {
				t.Errorf("%s prints %s", verb, text)
			}
		}
	}
}

func TestSealingAllocatesNothing(t *testing.T) {
	k, room := keysOf(t, oldKey, newKey), make([]byte, 400, 500)
	if n := testing.AllocsPerRun(10, func() { k.Open([6]byte{}, k.Seal(sender, room)) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
