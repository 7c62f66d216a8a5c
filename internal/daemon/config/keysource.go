package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// credential is the name of the key file in systemd's folders.
const credential = "cpsd.key"

// stores are the folders in which systemd looks for a credential, from version 251.
// Each has a twin with the ending ".encrypted".
var stores = []string{"/etc/credstore", "/run/credstore", "/usr/local/lib/credstore", "/usr/lib/credstore"}

// keyPath returns the file of keys, or nothing if no key was meant to be used. It
// looks in the stores too, so that a key which systemd has not passed is either
// read or stops the start. An error comes with the path of such a key.
func (c *Config) keyPath() (string, error) {
	if c.Security.KeyFile != "" {
		return c.Security.KeyFile, nil
	}
	passed := os.Getenv("CREDENTIALS_DIRECTORY")
	if path := filepath.Join(passed, credential); passed != "" {
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
	}
	// The unit copies the key to its runtime folder, for a systemd that has no stores.
	for _, folder := range append([]string{os.Getenv("RUNTIME_DIRECTORY")}, stores...) {
		if path := filepath.Join(folder, credential); folder != "" && exists(path) {
			return path, nil
		}
	}
	for _, store := range stores {
		if path := filepath.Join(store+".encrypted", credential); exists(path) {
			// Only systemd may open it, so a check of the configuration warns where the daemon stops.
			return path, fmt.Errorf(`%w: only systemd can decrypt this key: add "LoadCredentialEncrypted=%s" to the unit, and restart`, fs.ErrPermission, credential)
		}
	}
	others, _ := os.ReadDir(passed) // none if there is no such folder
	for _, other := range others {
		if strings.Contains(strings.ToLower(other.Name()), "key") {
			return filepath.Join(passed, other.Name()), fmt.Errorf("this credential looks like a key, and would not be used: name it %s in the unit", credential)
		}
	}
	return "", nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
