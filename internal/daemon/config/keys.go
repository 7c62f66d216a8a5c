package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
)

// Keys reads the shared keys, from the key file or else from systemd's credential.
// Each line that is not empty or a comment is a key, as it stands. With neither
// file there are none. Its error is an *Error, and never shows a key.
func (c *Config) Keys() ([][]byte, error) {
	path, err := c.keyPath()
	fail := func(line int, err error) error {
		return &Error{File: path, Line: line, Key: "security.key_file", Err: err}
	}
	if err != nil {
		return nil, fail(0, err)
	} else if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		cure := "name a file that the daemon's user can read"
		if c.Security.KeyFile == "" {
			cure = "cpsd does not run without this key: restart it by its packaged unit, which passes the key, or " + cure
		}
		return nil, fail(0, fmt.Errorf("%w: %s", errors.Unwrap(err), cure))
	}
	defer file.Close()
	source, err := textfile.NewReader(file).ReadAll(maxKeyFileBytes)
	if err != nil {
		return nil, fail(0, err)
	}
	const cure = `make one with "head -c 32 /dev/urandom | base64"`
	var keys [][]byte
	for i, line := range bytes.Split(source, []byte("\n")) {
		switch key := bytes.TrimSpace(line); {
		case len(key) == 0 || key[0] == '#':
		case bytes.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' }):
			return nil, fail(i+1, errors.New("a key is printable ASCII: "+cure))
		case len(key) < cps.MinKeyBytes:
			return nil, fail(i+1, fmt.Errorf("a key has at least %d characters: %s", cps.MinKeyBytes, cure))
		case len(keys) == maxKeys:
			return nil, fail(i+1, fmt.Errorf("there are more than %d keys: remove the old ones", maxKeys))
		default:
			keys = append(keys, key)
		}
	}
	if keys == nil {
		return nil, fail(0, errors.New("the file holds no key: "+cure))
	}
	return keys, nil
}
