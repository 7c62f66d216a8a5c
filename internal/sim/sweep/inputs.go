package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"strings"

	"cpsd/internal/sim"
)

// inputOf returns a Job's Input: the digests of the files that its settings name.
func inputOf(s sim.Settings, digest func(path string) (string, error)) (string, error) {
	var digests []string
	for _, path := range s.Files() {
		d, err := digest(*path)
		if err != nil {
			return "", err
		}
		digests = append(digests, d)
	}
	return strings.Join(digests, "+"), nil
}

// digest looks a file up in the plan's Inputs, and adds it if it is new.
func (p *Plan) digest(path string) (_ string, err error) {
	if p.Inputs == nil {
		p.Inputs = map[string]string{}
	}
	if p.Inputs[path] == "" {
		p.Inputs[path], err = digest(path)
	}
	return p.Inputs[path], err
}

func digest(path string) (string, error) {
	if info, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("cannot read a file that the runs need: %w", err)
	} else if !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s is no plain file, and each run must read it afresh: save it in one", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("cannot read a file that the runs need: %w", err)
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), err
}

// checkInput reports files that are not those of the plan.
func (j Job) checkInput() error {
	planned := strings.Split(j.Input, "+")
	for i, path := range j.Settings.Files() {
		if found, err := digest(*path); err != nil {
			return err
		} else if i >= len(planned) || found != planned[i] {
			return fmt.Errorf("%s is not the file that the sweep was planned with: copy that one here, or plan again", *path)
		}
	}
	return nil
}
