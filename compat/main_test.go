package compat

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

var (
	freeze = flag.String("freeze", "", "write what the source makes into testdata/`NAME`, and then test it")
	source = flag.String("from", "..", "the `CHECKOUT` to build")

	binDir string
)

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "compat"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binDir)
	m.Run()
}

// A release is the absolute path of a folder in testdata.
type release string

// eachRelease runs a test against every release, or against the one to be frozen.
func eachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Helper()
	t.Parallel()
	if err := noteSources(); err != nil {
		t.Fatal(err)
	}
	name := "*"
	if freezing() {
		name = *freeze
	}
	for _, marker := range glob(t, must(filepath.Abs("testdata")), name, "runs.txt") {
		dir := filepath.Dir(marker)
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, release(dir)) })
	}
}

// noteSources looks at every file that the programs may be built from. go test
// does not see what a child process reads, and would otherwise repeat a cached
// pass after the source has changed.
var noteSources = sync.OnceValue(func() error {
	return filepath.WalkDir(*source, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		_, err = os.Lstat(path)
		return err
	})
})

func freezing() bool { return *freeze != "" }

func (r release) path(name string) string { return filepath.Join(string(r), name) }

func (r release) read(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(r.path(name))
	if err != nil || len(text) == 0 {
		t.Fatalf("%s is missing or empty: %v", r.path(name), err)
	}
	return text
}

// frozen returns what the release made. Under -freeze, that is made first.
func (r release) frozen(t *testing.T, name string, made []byte) []byte {
	t.Helper()
	if freezing() {
		write(t, r.path(name), made)
	}
	return r.read(t, name)
}

// goCommand runs the go tool in the source, set up as for the programs that we ship.
func goCommand(args ...string) *exec.Cmd {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = *source, append(os.Environ(), "CGO_ENABLED=0")
	return cmd
}

var buildPrograms = sync.OnceValues(func() ([]byte, error) {
	return goCommand("build", "-buildvcs=false", "-ldflags=-s -w", "-o", binDir, "./cmd/...").CombinedOutput()
})

// command prepares to run one of our programs in dir.
func command(t *testing.T, dir string, args ...string) *exec.Cmd {
	t.Helper()
	if out, err := buildPrograms(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	cmd := exec.Command(filepath.Join(binDir, args[0]), args[1:]...)
	cmd.Dir = dir
	return cmd
}

// output returns what a command prints. It must end with status 0, or one of alsoFine.
func output(t *testing.T, cmd *exec.Cmd, alsoFine ...int) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && slices.Contains(alsoFine, exit.ExitCode()) {
		return out
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &complaints)
	}
	return out
}

// glob returns the files that match. There must be some.
func glob(t *testing.T, pattern ...string) []string {
	t.Helper()
	found, _ := filepath.Glob(filepath.Join(pattern...))
	if len(found) == 0 {
		t.Fatalf("there is no %s", filepath.Join(pattern...))
	}
	return found
}

func write(t *testing.T, path string, text []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, text, 0o600)); err != nil {
		t.Fatal(err)
	}
}

// lines returns those that are neither empty nor comments.
func lines(text []byte) []string {
	return slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
}

// listed returns the items sorted, each once and on its own line.
func listed(items []string) []byte {
	return fmt.Appendln(nil, strings.Join(slices.Compact(slices.Sorted(slices.Values(items))), "\n"))
}

// wantAll fails for each of the release's items that is not among the present ones.
func wantAll(t *testing.T, released, present []string) {
	t.Helper()
	have := map[string]bool{}
	for _, item := range present {
		have[item] = true
	}
	for _, item := range released {
		if !have[item] {
			t.Errorf("gone or changed since the release: %s", item)
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
