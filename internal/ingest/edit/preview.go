package edit

import (
	"bufio"
	"io"
	"iter"
	"path/filepath"
	"strings"

	"xmledge/internal/disk"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// preview refuses what rewrite would, as far as that can be known without writing, and then prints the diff.
func (j *job) preview() error {
	replacements, err := j.listReplacements()
	if err != nil {
		return err
	}
	j.result.Folder = startFolder(j.request.Preview.Folder, replacements)
	if err := j.eachReplaced(j.rehearse); err != nil {
		return err
	}
	out := bufio.NewWriter(j.request.Preview.Diff)
	if err := j.eachReplaced(func(c *change, file store.File) error { return j.writeDiff(out, c, file) }); err != nil {
		return err
	}
	return out.Flush()
}

// eachReplaced visits a file once, whatever its names.
func (j *job) eachReplaced(visit func(*change, store.File) error) error {
	for _, c := range j.changes {
		if c.replacement == nil || c.replacement.path != c.path {
			continue
		}
		file, err := j.Snapshot.File(c.path)
		if err == nil {
			err = visit(c, file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *job) rehearse(c *change, file store.File) error {
	old, err := disk.Open(c.path)
	if err != nil {
		return cannotEdit(c.path, err)
	}
	defer old.Close()
	_, err = j.copy(c, file, io.Discard, old, forget)
	return err
}

// startFolder returns the wanted folder if it holds all the files, and otherwise the innermost that does.
func startFolder(wanted string, replacements []*replacement) string {
	holdsAll := func(folder string) bool {
		for _, r := range replacements {
			if name, err := filepath.Rel(folder, r.real); err != nil || !filepath.IsLocal(name) {
				return false
			}
		}
		return true
	}
	if real, err := filepath.EvalSymlinks(wanted); len(replacements) == 0 || err == nil && holdsAll(real) {
		return wanted
	}
	folder := filepath.Dir(replacements[0].real)
	for !holdsAll(folder) && folder != filepath.Dir(folder) {
		folder = filepath.Dir(folder)
	}
	return folder
}

func (j *job) writeDiff(out *bufio.Writer, c *change, file store.File) (err error) {
	// The steps of an undo are in bytes, and so is its diff.
	asText := j.request.Preview.Text && j.request.Action != Undo
	var splices iter.Seq[splice]
	if splices = j.planned(c); !asText {
		if splices, err = j.inBytes(c, file); err != nil {
			return err
		}
	}
	content, header, err := j.storedContent(c.path)
	if err != nil {
		return err
	}
	if asText {
		text, err := xmlscan.NewTextReader(content, file.Encoding)
		if err != nil {
			return err
		}
		content = bufio.NewReader(text)
	}
	name := c.replacement.real
	if folder, err := filepath.EvalSymlinks(j.result.Folder); err == nil {
		if relative, err := filepath.Rel(folder, name); err == nil {
			name = relative
		}
	}
	if header != nil {
		j.noticef("%s is compressed, so its part of the diff applies only to an unpacked copy", c.path)
		name = strings.TrimSuffix(name, ".gz")
	}
	hunks := newHunkWriter(out, filepath.ToSlash(name), j.space.NewList())
	defer hunks.body.Reset()
	return writeUnified(hunks, content, splices)
}
