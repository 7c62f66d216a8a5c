package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

const seeDefaults = `"cpsctl default-config" shows them all`

// otherNames are synonyms that people try for a key. Edit distance would not find them.
var otherNames = map[string]string{
	"lat": "position.fixed", "latitude": "position.fixed", "lon": "position.fixed", "longitude": "position.fixed",
	"channel": "frequency", "freq": "frequency", "iface": "interface",
	"bandwidth": "radio.width", "txpower": "radio.power", "tx_power": "radio.power", "bitrate": "radio.rate",
}

// unknownKey says which key was probably meant, and where it belongs.
func unknownKey(key string, settings []setting) error {
	table, name := splitKey(strings.ToLower(key))
	meant, best := otherNames[name], maxEdits(name)+1
	for _, s := range settings {
		if s.key == strings.ToLower(key) {
			meant = s.key
			break
		}
		itsTable, itsName := splitKey(s.key)
		if itsTable == key {
			return fmt.Errorf("it is a table, not a key: did you mean %q under [%s]?", itsName, itsTable)
		}
		d := min(distance(name, itsName), distance(name, s.key))
		if otherNames[name] == "" && (d < best || d == best && meant != "" && itsTable == table) {
			meant, best = s.key, d
		}
	}
	if meant == "" {
		return errors.New("there is no such key: " + seeDefaults)
	}
	itsTable, itsName := splitKey(meant)
	switch itsTable {
	case table:
		return fmt.Errorf("there is no such key: did you mean %q?", itsName)
	case "":
		return fmt.Errorf("there is no such key: did you mean %q, at the top, before the first [table]?", itsName)
	}
	return fmt.Errorf("there is no such key: did you mean %q under [%s]?", itsName, itsTable)
}

func checkTable(name string, settings []setting) error {
	var tables []string
	for _, s := range settings {
		if table, _ := splitKey(s.key); table != "" {
			tables = append(tables, table)
		}
	}
	if slices.Contains(tables, name) {
		return nil
	}
	name = strings.ToLower(name)
	nearest := slices.MinFunc(tables, func(a, b string) int { return distance(name, a) - distance(name, b) })
	if distance(name, nearest) <= maxEdits(name) {
		return fmt.Errorf("there is no such table: did you mean [%s]?", nearest)
	}
	return errors.New("there is no such table: " + seeDefaults)
}

// maxEdits is the most edits that still make a typing error: swapped letters are two.
func maxEdits(word string) int { return min(2, len(word)/2) }

func distance(typed, known string) int {
	if len(typed) > 2*len(known) {
		return len(typed)
	}
	return levenshtein.ComputeDistance(typed, known)
}
