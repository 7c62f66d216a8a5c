package record

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// InOrder sorts files by node, recording and part, and leaves out one that is given twice.
// A directory stands for the recordings in it.
func InOrder(paths []string) ([]string, error) {
	type file struct {
		Header
		path string
		size int64
	}
	var files []file
	for _, path := range paths {
		members, err := membersOf(path)
		if err != nil {
			return nil, err
		}
		for _, member := range members {
			f := file{path: member}
			if f.Header, err = ReadHeader(member); err != nil {
				return nil, err
			}
			if info, err := os.Stat(member); err == nil {
				f.size = info.Size()
			}
			files = append(files, f)
		}
	}
	compare := func(a, b file) int {
		return cmp.Or(strings.Compare(a.Card, b.Card), cmp.Compare(a.Began, b.Began), cmp.Compare(a.Part, b.Part))
	}
	// Of two copies of a file, the longer was made later.
	slices.SortStableFunc(files, func(a, b file) int { return cmp.Or(compare(a, b), cmp.Compare(b.size, a.size)) })
	paths = nil
	for _, f := range slices.CompactFunc(files, func(a, b file) bool { return compare(a, b) == 0 }) {
		paths = append(paths, f.path)
	}
	return paths, nil
}

func membersOf(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot read the recording: %w", err)
	case info.Mode().IsRegular():
		return []string{path}, nil
	case !info.IsDir():
		return nil, fmt.Errorf("%s is a pipe or a device, and a recording is read twice: save it as a file", path)
	}
	entries, err := os.ReadDir(path)
	var members []string
	for _, e := range entries {
		// A power cut can leave a file with nothing in it.
		if info, err := e.Info(); err == nil && info.Size() > 0 && strings.HasSuffix(strings.TrimSuffix(e.Name(), ".gz"), ".pcapng") {
			members = append(members, filepath.Join(path, e.Name()))
		}
	}
	if err == nil && len(members) == 0 {
		err = fmt.Errorf("%s holds no file named *.pcapng: name the recordings", path)
	}
	return members, err
}
