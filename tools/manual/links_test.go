package manual

import (
	"fmt"
	"io/fs"
	"os"
	pathpkg "path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

var (
	fenced   = regexp.MustCompile("(?ms)^```.*?^```")
	link     = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInID  = regexp.MustCompile(`[^\pL\pN _-]`)
	codePath = regexp.MustCompile("`((?:cmd|compat|cps|internal|packaging|scripts|systemd|tools|wireshark)/[\\w./-]*)[` ]")
	// pageName matches a page of the manual, in the checkout or as installed.
	pageName = regexp.MustCompile(`\b(?:docs|share/doc/cpsd)/([\w-]+\.md(?:#[\w-]+)?)`)
)

// exists says whether a file, and the heading after any #, is there.
func exists(files fs.FS, target string) bool {
	path, anchor, _ := strings.Cut(target, "#")
	if anchor == "" {
		_, err := fs.Stat(files, pathpkg.Clean(path))
		return err == nil
	}
	page, _ := fs.ReadFile(files, path) // a missing page has no heading
	return slices.ContainsFunc(heading.FindAllStringSubmatch(fenced.ReplaceAllString(string(page), ""), -1), func(h []string) bool {
		return anchor == strings.ReplaceAll(notInID.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
	})
}

// targets returns what a file refers to, as paths from the checkout's root.
func targets(path, text string) (all []string) {
	for _, m := range pageName.FindAllStringSubmatch(text, -1) {
		all = append(all, "docs/"+m[1])
	}
	if pathpkg.Ext(path) != ".md" {
		return all
	}
	text = fenced.ReplaceAllString(text, "")
	for _, m := range codePath.FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	for _, m := range link.FindAllStringSubmatch(text, -1) {
		switch target := m[1]; {
		case strings.HasPrefix(target, "#"):
			all = append(all, path+target)
		case !strings.Contains(target, "://"):
			all = append(all, pathpkg.Join(pathpkg.Dir(path), target))
		}
	}
	return all
}

// broken lists the references that lead nowhere, or to what users do not have.
func broken(t *testing.T, files fs.FS) (faults []string) {
	t.Helper()
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "testdata"}, entry.Name()):
			return fs.SkipDir
		case !entry.Type().IsRegular() || path == "tools/manual/links_test.go":
			return nil
		}
		text, err := fs.ReadFile(files, path)
		for _, target := range targets(path, string(text)) {
			if !exists(files, target) {
				faults = append(faults, fmt.Sprintf("%s: there is no %s", path, target))
			}
		}
		if pathpkg.Ext(path) == ".md" && strings.Contains(string(text), "../shared") {
			faults = append(faults, path+": users have no ../shared")
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return faults
}

func TestEveryReferenceLeadsSomewhere(t *testing.T) {
	for _, fault := range broken(t, os.DirFS(root(t))) {
		t.Error(fault)
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	files := os.DirFS(root(t))
	readme, err := fs.ReadFile(files, "README.md")
	pages, _ := fs.Glob(files, "docs/*.md") // the pattern is valid
	if err != nil || len(pages) == 0 {
		t.Fatal(pages, err)
	}
	for _, page := range pages {
		if !strings.Contains(string(readme), "]("+page+")") {
			t.Errorf("the README has no link to %s", page)
		}
	}
}

func TestBrokenReferencesAreFound(t *testing.T) {
	got := broken(t, fstest.MapFS{
		"docs/a.md": {Data: []byte("# 5.9 `GHz`\n```\n# Code\n```\n[](#59-ghz) [](#code) [](b.md) [](https://example.org) `tools/x` ../shared")},
		"unit":      {Data: []byte("docs/a.md#59-ghz /usr/share/doc/cpsd/c.md")},
	})
	want := []string{
		"docs/a.md: there is no tools/x", "docs/a.md: there is no docs/a.md#code", "docs/a.md: there is no docs/b.md",
		"docs/a.md: users have no ../shared", "unit: there is no docs/c.md",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
