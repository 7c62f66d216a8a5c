package compat

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"cpsd/cps"
)

// archiveCore returns the source of package cps and of all that it imports, without tests.
func archiveCore(t *testing.T) []byte {
	t.Helper()
	const files = `{{if not .Standard}}{{range .GoFiles}}{{$.ImportPath}}/{{.}}{{"\n"}}{{end}}{{end}}`
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, name := range lines(output(t, goCommand("list", "-deps", "-f", files, "./cps"))) {
		name = strings.TrimPrefix(name, "cpsd/")
		must(must(w.Create(name)).Write(must(os.ReadFile(filepath.Join(*source, name)))))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return archive.Bytes()
}

// overlayCore returns a file for the go tool's -overlay, which puts the release's core under cpsd/released.
func overlayCore(t *testing.T, r release) string {
	t.Helper()
	if freezing() {
		write(t, r.path("core.zip"), archiveCore(t))
	}
	packed, dir := r.read(t, "core.zip"), t.TempDir()
	archive := must(zip.NewReader(bytes.NewReader(packed), int64(len(packed))))
	files := map[string]string{}
	for _, f := range archive.File {
		copied := filepath.Join(dir, f.Name)
		write(t, copied, bytes.ReplaceAll(must(fs.ReadFile(archive, f.Name)), []byte(`"cpsd/`), []byte(`"cpsd/released/`)))
		files[path.Join("released", f.Name)] = copied
	}
	overlay := filepath.Join(dir, "overlay.json")
	write(t, overlay, must(json.Marshal(map[string]map[string]string{"Replace": files})))
	return overlay
}

func TestNodesShareTheAirWithTheReleases(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		printed := output(t, goCommand("run", "-overlay", overlayCore(t, r), must(filepath.Abs("testdata/beside/main.go"))))
		for _, line := range lines(printed) {
			t.Log(line)
			var got struct {
				Crowded                           bool
				Sending                           map[cps.Sending]int
				Strangers, Rejected               int
				Released, Grants, Parts           int
				AtOnce, Clashes, Unseen, Overhang int
			}
			if err := json.Unmarshal([]byte(line), &got); err != nil {
				t.Fatal(err)
			}
			if got.Strangers+got.Rejected > 0 {
				t.Error("they do not read each other's beacons")
			}
			if got.Released == 0 || got.Grants == 0 || got.Crowded && got.Parts == 0 {
				t.Error("both kinds of node should get slots, and in a crowd ours should get parts")
			}
			if got.AtOnce+got.Clashes+got.Sending[cps.SendingOpen] > 0 {
				t.Error("ours do not respect the release's slots")
			}
			if got.Unseen+got.Overhang > 0 {
				t.Error("the release does not see all the air that ours hold")
			}
		}
		if len(lines(printed)) == 0 {
			t.Error("no group was run")
		}
	})
}
