package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// pages returns the README and the docs of the checkout at root.
func pages(root string) []string {
	top, _ := filepath.Glob(filepath.Join(root, "*.md")) // the patterns are sound
	docs, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	return append(top, docs...)
}

// A mark is <!--figure NAME-->, the figure, and <!--end-->. Markdown shows only the figure.
var mark = regexp.MustCompile(`(?s)<!--figure ([\w-]+)-->.*?<!--end-->`)

// fill puts the study's texts between their marks, and leaves the rest of a page alone.
func (st *study) fill(page []byte) []byte {
	return mark.ReplaceAllFunc(page, func(old []byte) []byte {
		name := mark.FindSubmatch(old)[1]
		if text, ok := st.texts[string(name)]; ok {
			return fmt.Appendf(nil, "<!--figure %s-->%s<!--end-->", name, text)
		}
		return old
	})
}

// publish writes the figures into the checkout at root.
func (st *study) publish(root string) error {
	for _, path := range pages(root) {
		page, err := os.ReadFile(path)
		if filled := st.fill(page); err == nil && !bytes.Equal(filled, page) {
			err = os.WriteFile(path, filled, 0o666)
		}
		if err != nil {
			return err
		}
	}
	dir := filepath.Join(root, "docs", "figures")
	err := os.MkdirAll(dir, 0o777)
	for name, svg := range st.pictures {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name+".svg"), []byte(svg), 0o666))
	}
	return err
}
