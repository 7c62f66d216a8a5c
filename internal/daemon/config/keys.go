package config

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
)

// credential is the name under which systemd passes the key file.
const credential = "cpsd.key"

// Keys reads the shared keys, from the key file or else from systemd's credential.
// Each line that is not empty or a comment is a key, as it stands. With neither
// file there are none. Its error is an *Error, and never shows a key.
func (c *Config) Keys() ([][]byte, error) {
	path := c.Security.KeyFile
	if path == "" {
		directory := os.Getenv("CREDENTIALS_DIRECTORY")
		path = filepath.Join(directory, credential)
		if _, err := os.Stat(path); directory == "" || errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
	}
	fail := func(line int, err error) error {
		return &Error{File: path, Line: line, Key: "security.key_file", Err: err}
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fail(0, fmt.Errorf("%w: name a file that the daemon's user can read", errors.Unwrap(err)))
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
