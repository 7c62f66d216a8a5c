package store_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cpsd/cps"
	"cpsd/internal/record"
	"cpsd/internal/record/store"
	"cpsd/unit"
)

func TestTheNewestIsKeptWithinTheSizeAndOthersFilesAreLeft(t *testing.T) {
	dir := t.TempDir()
	notes := filepath.Join(dir, "mine.pcapng")
	if err := os.WriteFile(notes, make([]byte, 1<<20), 0o600); err != nil {
		t.Fatal(err)
	}
	sink, at := new(record.Sink), unit.Instant(0)
	j := record.Journal{Date: func(at unit.Instant) unit.Instant { return at }}
	j.Add(sink)
	const limit = 100_000
	for boot := range 2 {
		s := store.Store{Directory: dir, MaxBytes: limit, Header: record.Header{Began: unit.Instant(boot)}}
		for range 30 {
			for range 50 {
				at++
				j.Fix(cps.Fix{At: at})
			}
			if err := s.Write(sink.Take(nil), unit.Instant(1-boot)*1e18); err != nil { // the second boot has lost the date
				t.Fatal(err)
			}
		}
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
	}
	files, _ := filepath.Glob(filepath.Join(dir, "cpsd-*"))
	var kept []unit.Instant
	var size int64
	for _, path := range files {
		info, _ := os.Stat(path)
		size += info.Size()
		if err := record.ReadFile(path, func(e *record.Event) error {
			if e.Kind == record.KindFix {
				kept = append(kept, e.At)
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := os.Stat(notes); err != nil || size > limit || size < limit/2 || !slices.IsSorted(kept) || kept[len(kept)-1] != at || int(at-kept[0]) != len(kept)-1 {
		t.Errorf("it kept %d bytes, with %d fixes from %d to %d of %d; %v", size, len(kept), kept[0], kept[len(kept)-1], at, err)
	}
}
