package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const newKey, oldKey = "bmV3IGtleSBvZiB0aGUgZmxlZXQ=", "b2xkIGtleSBvZiB0aGUgZmxlZXQ="

func keyFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), credential)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestKeysComeFromTheFileOrElseTheCredential(t *testing.T) {
	var c Config
	emptyStore(t)
	check := func(want string) {
		t.Helper()
		if keys, err := c.Keys(); fmt.Sprintf("%s", keys) != want || err != nil {
			t.Errorf("got %s, %v; want %s", keys, err, want)
		}
	}
	t.Setenv("CREDENTIALS_DIRECTORY", t.TempDir())
	check("[]")
	t.Setenv("CREDENTIALS_DIRECTORY", filepath.Dir(keyFile(t, oldKey)))
	check("[" + oldKey + "]")
	c.Security.KeyFile = keyFile(t, "\ufeff# since May\r\n"+newKey+" \r\n\r\n"+oldKey)
	check("[" + newKey + " " + oldKey + "]")
}

func TestBadKeyFileIsRefusedAndNotShown(t *testing.T) {
	for content, want := range map[string]string{
		"":                                     "no key",
		newKey + "\n" + oldKey[:8]:             "line 2",
		newKey + "\x80":                        "ASCII",
		strings.Repeat(newKey+"\n", maxKeys+1): "remove",
		strings.Repeat(newKey, 1000):           "too long",
	} {
		var c Config
		c.Security.KeyFile = keyFile(t, content)
		_, err := c.Keys()
		if !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), newKey[:8]) || strings.Contains(err.Error(), oldKey[:8]) {
			t.Errorf("%.40q: %v", content, err)
		}
	}
}

// emptyStore stands in for systemd's stores, and returns the path of a key in it.
func emptyStore(t *testing.T) string {
	was := stores
	t.Cleanup(func() { stores = was })
	stores = []string{t.TempDir()}
	t.Setenv("RUNTIME_DIRECTORY", "")
	t.Setenv("CREDENTIALS_DIRECTORY", t.TempDir())
	return filepath.Join(stores[0], credential)
}

// systemd before 251 skips the credential in silence, and leaves its folder empty.
func TestAKeyThatSystemdDidNotPassIsUsedOrStopsTheStart(t *testing.T) {
	write := func(path string) error {
		return errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(newKey), 0o600))
	}
	for name, c := range map[string]struct {
		place func(stored string) error
		fault string
	}{
		"in a store": {write, ""},
		"copied by the unit": {func(string) error {
			t.Setenv("RUNTIME_DIRECTORY", filepath.Dir(keyFile(t, newKey)))
			return nil
		}, ""},
		"unreadable": {func(stored string) error { return os.Symlink("gone", stored) }, "does not run without"},
		"encrypted":  {func(string) error { return write(filepath.Join(stores[0]+".encrypted", credential)) }, "LoadCredentialEncrypted"},
		"misnamed":   {func(string) error { return write(filepath.Join(os.Getenv("CREDENTIALS_DIRECTORY"), "fleet.key")) }, "name it cpsd.key"},
	} {
		if err := c.place(emptyStore(t)); err != nil {
			t.Fatal(err)
		}
		keys, err := new(Config).Keys()
		if c.fault == "" && len(keys) != 1 || c.fault != "" && (!errors.As(err, new(*Error)) || !strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%s: %d keys, and %v", name, len(keys), err)
		}
	}
}
