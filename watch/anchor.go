package watch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
)

// An Anchor records where a folder stood, so that a volume that is not mounted
// can later be told from a folder whose files were deleted. It holds across restarts.
type Anchor struct {
	Inode uint64 `json:"inode,omitempty"`
	Mount string `json:"mount,omitempty"` // where the folder's volume was mounted
}

type identity struct{ device, inode uint64 }

// Locate returns a folder's anchor. Given its last one, or the zero Anchor, it
// returns an error that names the cause if the folder is offline: missing,
// unreadable, no longer mounted, or swapped for another that is empty.
func Locate(folder string, last Anchor) (Anchor, error) {
	id, err := identify(folder)
	if err != nil {
		return last, withoutPath(err)
	}
	empty, err := isEmpty(folder)
	if err != nil {
		return last, withoutPath(err)
	}
	now := Anchor{Inode: id.inode, Mount: mountPoint(folder, id.device)}
	switch {
	case last.Mount != "" && last.Mount != now.Mount && Within(last.Mount, now.Mount):
		return last, fmt.Errorf("nothing is mounted at %s", last.Mount)
	case empty && last.Inode != 0 && last.Inode != now.Inode:
		return last, errors.New("an empty folder has taken its place")
	}
	return now, nil
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

func isEmpty(path string) (bool, error) {
	folder, err := openFolder(path)
	if err != nil {
		return false, err
	}
	defer folder.Close()
	if _, err = folder.Readdirnames(1); err == io.EOF {
		return true, nil
	}
	return false, err
}

// mountPoint returns the highest of folder and those above it that is on device.
func mountPoint(folder string, device uint64) string {
	for parent := filepath.Dir(folder); parent != folder; parent = filepath.Dir(folder) {
		if id, err := identify(parent); err != nil || id.device != device {
			break
		}
		folder = parent
	}
	return folder
}
