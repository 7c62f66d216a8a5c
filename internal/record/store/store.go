// Package store owns the daemon's own recordings on disk: a folder of files, of which
// the oldest are deleted to keep within a size.
package store

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"cpsd/internal/record"
	"cpsd/unit"
)

const (
	// Interval is how often events are written and synced. Derived: a power cut then loses
	// under a second, with time left for the disk.
	Interval = 400 * time.Millisecond
	// filesInSize is how many full files make up the size. Tuned: more delete less at a
	// time, and leave less of a drive in one file.
	filesInSize = 4
	// retryAfter is the pause after a failed write.
	retryAfter = 5 * time.Second
)

// A Store writes one recording. Set its exported fields before use. It is not safe for concurrent use.
type Store struct {
	Directory string
	// MaxBytes bounds all the folder's recordings together.
	MaxBytes int64
	Header   record.Header

	file    *os.File
	written int64
	// failed is the last write's error, at failedAt.
	failed   error
	failedAt time.Time
}

// A file's name starts with a number, since a node's clock may be wrong at boot.
var ownFile = regexp.MustCompile(`^cpsd-(\d{6,9})-\w+\.pcapng$`)

// Write puts whole blocks on the disk, at the recording's time at. After an error they
// are lost, and the next that can be written go in a new file.
func (s *Store) Write(blocks []byte, at unit.Instant) error {
	if len(blocks) == 0 || s.failed != nil && time.Since(s.failedAt) < retryAfter {
		return s.failed
	}
	var err error
	if s.file == nil || s.written+int64(len(blocks)) > s.MaxBytes/filesInSize {
		err = s.nextFile(at, int64(len(blocks)))
	}
	if err == nil {
		err = s.append(blocks)
	}
	if s.failed, s.failedAt = err, time.Now(); err != nil && s.file != nil {
		if s.written == 0 {
			_ = os.Remove(s.file.Name()) // or a full disk would fill the folder with empty files
		}
		_ = s.Close() // the first error is the cause
	}
	return err
}

func (s *Store) append(b []byte) error {
	if _, err := s.file.Write(b); err != nil {
		return err
	}
	s.written += int64(len(b))
	return s.file.Sync()
}

func (s *Store) nextFile(at unit.Instant, first int64) error {
	if err := errors.Join(s.Close(), os.MkdirAll(s.Directory, 0o750)); err != nil {
		return err
	}
	header := record.AppendHeader(nil, s.Header, at, s.failed != nil)
	last, err := s.makeRoom(max(first, s.MaxBytes/filesInSize) + int64(len(header)))
	if err != nil {
		return err
	}
	name := fmt.Sprintf("cpsd-%06d-%s.pcapng", last+1, at.Time().Format("20060102T150405Z"))
	if s.file, err = os.OpenFile(filepath.Join(s.Directory, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640); err != nil {
		return err
	}
	s.written = 0
	s.Header.Part++
	if _, err := s.file.Write(header); err != nil {
		return err
	}
	// Sync the folder too, or a power cut could lose the file's name.
	folder, err := os.Open(s.Directory)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// makeRoom deletes the oldest recordings until so many more bytes fit, and returns the highest number.
func (s *Store) makeRoom(bytes int64) (last int, err error) {
	entries, err := os.ReadDir(s.Directory) // in the order of their names
	for _, entry := range slices.Backward(entries) {
		m := ownFile.FindStringSubmatch(entry.Name())
		info, statErr := entry.Info()
		if m == nil || statErr != nil {
			continue
		}
		number, _ := strconv.Atoi(m[1]) // it is a few digits
		if last, bytes = max(last, number), bytes+info.Size(); bytes > s.MaxBytes {
			err = cmp.Or(err, os.Remove(filepath.Join(s.Directory, entry.Name())))
		}
	}
	return last, err
}

// Close closes the present file.
func (s *Store) Close() error {
	if s.file == nil {
		return nil
	}
	file := s.file
	s.file = nil
	return file.Close()
}
