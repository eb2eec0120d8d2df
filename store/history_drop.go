package store

import (
	"strconv"
	"time"
)

// dropVersions deletes the versions that meet a condition, and whatever only they had need of.
func (w *Writer) dropVersions(c *connection, condition string, arguments ...any) error {
	for {
		row, err := readVersionRow(c, condition, arguments...)
		if err != nil || row.ID == 0 {
			return err
		}
		w.changed = true
		if err := releaseBlocks(c, piecesOf(row.fragments, row.originals)); err != nil {
			return err
		}
		if err := w.resources.release(c, -row.ID); err != nil {
			return err
		}
		if err := c.exec("DELETE FROM kept_versions WHERE id = ?", row.ID); err != nil {
			return err
		}
	}
}

// ForgetVersions drops all versions of the files whose paths begin with prefix and that
// chooses accepts. It calls chooses once for each file.
func (w *Writer) ForgetVersions(prefix string, chooses func(path string) bool) error {
	return w.do(func(c *connection) error {
		for path, err := range pathsOf(c, "SELECT DISTINCT path FROM kept_versions WHERE path >= ? AND path < ? ORDER BY path", prefix) {
			if err == nil && chooses(path) {
				err = w.dropVersions(c, "path = ?", path)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// ExpireVersions offers each version that is no longer the present, in the order in which they ended, and drops
// it if expired says so. That is also told how many bytes of the store are in use, and must not call the writer.
func (w *Writer) ExpireVersions(expired func(v FileVersion, storeBytes int64) bool) error {
	return w.do(func(c *connection) error {
		used, err := bytesInUse(c)
		for row := (versionRow{}); err == nil; {
			if row, err = readVersionRow(c, "ended IS NOT NULL AND (ended, id) > (?, ?) ORDER BY ended, id", row.ended, row.ID); row.ID == 0 {
				break
			}
			if err == nil && expired(row.FileVersion, used) {
				if err = w.expire(c, row); err == nil {
					used, err = bytesInUse(c)
				}
			}
		}
		return err
	})
}

// horizonNote holds when the last of the files was deleted of which no version is left, in milliseconds.
const horizonNote = "history:horizon"

// expire drops a version and those before it. If only a deletion is left, that goes too.
func (w *Writer) expire(c *connection, row versionRow) error {
	last, err := readLastVersion(c, row.File.Path)
	if err != nil {
		return err
	}
	through := row.Number
	if last.Deleted && last.Number == through+1 {
		through++
		err = c.exec(`INSERT INTO notes VALUES (?1, CAST(?2 AS BLOB)) ON CONFLICT DO UPDATE
			SET value = excluded.value WHERE CAST(value AS INTEGER) < ?2`, horizonNote, last.time)
		if err != nil {
			return err
		}
	}
	return w.dropVersions(c, "path = ? AND number <= ?", row.File.Path, int64(through))
}

// HistoryHorizon returns the time before which there were files of which all versions have expired, or zero.
func (s *Snapshot) HistoryHorizon() (time.Time, error) {
	value, found, err := s.Note(horizonNote)
	if !found {
		return time.Time{}, err
	}
	milliseconds, err := strconv.ParseInt(string(value), 10, 64)
	return time.UnixMilli(milliseconds).UTC(), err
}

// BytesInUse returns the store's size without its free pages.
func (w *Writer) BytesInUse() (used int64, err error) {
	err = w.read(func(c *connection) (err error) {
		used, err = bytesInUse(c)
		return err
	})
	return used, err
}

func bytesInUse(c *connection) (used int64, err error) {
	err = c.get("SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size", nil, &used)
	return used, err
}
