package buildings

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"cpsd/internal/cli/textfile"
)

// A Scenario is what a SUMO configuration says of the ground.
type Scenario struct {
	// Additional are the files that may hold polygons.
	Additional []string
	// Projection is that of the network, or nil.
	Projection *Projection
}

// OpenScenario reads a .sumocfg, and the head of its network.
func OpenScenario(config string) (s Scenario, err error) {
	var networks []string
	err = eachTag(config, func(t *tag) error {
		var paths []string
		for name := range strings.SplitSeq(t.attr("value")+t.attr("v"), ",") {
			if name = os.ExpandEnv(strings.TrimSpace(name)); filepath.IsAbs(name) {
				paths = append(paths, name)
			} else if name != "" {
				paths = append(paths, filepath.Join(filepath.Dir(config), name))
			}
		}
		switch t.Name.Local {
		case "additional-files", "additional", "a":
			s.Additional = paths
		case "net-file", "net", "n":
			networks = paths
		}
		return nil
	})
	if err != nil || len(networks) == 0 {
		return s, err
	}
	return s, eachTag(networks[0], func(t *tag) error {
		if t.Name.Local == "location" {
			s.Projection = projectionOf(t)
		}
		return io.EOF // it comes first
	})
}

func eachTag(path string, take func(*tag) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	raw, err := textfile.Unzip(f)
	if err == nil {
		r := newXMLReader(bufio.NewReader(textfile.NewReader(raw)))
		if _, err = r.next(); err == nil {
			err = r.each(take)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
