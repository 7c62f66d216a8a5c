package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"cpsd/internal/cli/textfile"
)

// An Error is a fault in a configuration, for which the daemon exits 78.
type Error struct {
	File string
	// Line is zero, and Key empty, where the fault has none.
	Line int
	Key  string
	Err  error
}

func (e *Error) Error() string {
	where := e.File
	if e.Line > 0 {
		where += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Key != "" {
		where += fmt.Sprintf(": %.60s", e.Key)
	}
	return textfile.Printable(where + ": " + e.Err.Error())
}

func (e *Error) Unwrap() error { return e.Err }

// Load reads a file. Its error holds an *Error for each fault, one a line.
func Load(path string) (Config, error) {
	file, err := os.Open(path)
	if err != nil {
		cure := "let this user read it"
		if errors.Is(err, fs.ErrNotExist) {
			cure = `check the path, or make the file with "cpsctl default-config"`
		}
		return Config{}, &Error{File: path, Err: fmt.Errorf("%w: %s", errors.Unwrap(err), cure)}
	}
	defer file.Close()
	return Read(path, file)
}

// Read is Load for an open file, whose name is for messages.
func Read(name string, r io.Reader) (Config, error) {
	reader := textfile.NewReader(r)
	source, err := reader.ReadAll(maxFileBytes)
	if err != nil {
		return Config{}, &Error{File: name, Err: fmt.Errorf("%w; is this cpsd's configuration file?", err)}
	}
	entries, fault := parse(source)
	if fault != nil {
		fault.File = name
		return Config{}, fault
	}

	c := Default()
	settings := c.settings()
	lines := map[string]int{}
	var faults []error
	for _, e := range entries {
		lines[e.key] = e.line
		if err := e.apply(settings, reader.Guessed()); err != nil && len(faults) < maxFaults {
			faults = append(faults, &Error{name, e.line, e.key, err})
		}
	}
	if c.Version > formatVersion {
		faults = nil // report only the version: a newer file may have keys that we do not know
	} else if len(faults) == 0 {
		for _, required := range [][2]string{{"interface", `"wlan0"`}, {"frequency", "5900"}} {
			if key := required[0]; lines[key] == 0 {
				faults = append(faults, &Error{name, 0, key, fmt.Errorf("it is not set: put a line such as %s = %s at the top", key, required[1])})
			}
		}
	}
	if len(faults) > 0 {
		return Config{}, errors.Join(faults...)
	}
	if keys, cure := c.checkTogether(); cure != nil {
		key := keys[max(0, slices.IndexFunc(keys, func(k string) bool { return lines[k] > 0 }))]
		return Config{}, &Error{name, lines[key], key, cure}
	}
	return c, nil
}

func (e entry) apply(settings []setting, guessed bool) error {
	if e.isTable {
		return checkTable(e.key, settings)
	}
	i := slices.IndexFunc(settings, func(s setting) bool { return s.key == e.key })
	if i < 0 {
		return unknownKey(e.key, settings)
	}
	// Refuse letters outside ASCII if the code page was guessed. Only µ is the same in all the usual ones.
	if s, ok := e.value.(string); ok && guessed && strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf && r != 'µ' }) {
		return errors.New("the file is in a code page that it does not name, so this value is uncertain: save it as UTF-8")
	}
	if err := settings[i].set(e.value); err != nil {
		if question := didYouMean(e.key, fmt.Sprint(e.value)); question != "" {
			return fmt.Errorf("%s will not do: %s (%w)", describe(e.value), question, err)
		}
		return fmt.Errorf("%s will not do: %w", describe(e.value), err)
	}
	return nil
}

func describe(v value) string {
	if s, ok := v.(string); ok {
		return fmt.Sprintf("%.60q", s)
	}
	return fmt.Sprintf("%.60s", fmt.Sprint(v))
}

// TOML returns the configuration as a file that sets every key.
func (c *Config) TOML() string {
	var b strings.Builder
	current := ""
	for _, s := range c.settings() {
		table, name := splitKey(s.key)
		if table != current {
			current = table
			fmt.Fprintf(&b, "\n[%s]\n", table)
		}
		fmt.Fprintf(&b, "%s = %s\n", name, s.show())
	}
	return b.String()
}
