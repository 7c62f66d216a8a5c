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
