package standing

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"xmledge/internal/disk"
	"xmledge/store"
)

// TimeLayout is how a row's time is written.
const TimeLayout = "2006-01-02T15:04:05.000Z"

// A heading begins each line, so that the line says which row it is.
type heading struct {
	Name string `json:"name"`
	Row  int64  `json:"row"`
	Time string `json:"time"`
	File string `json:"file"`
}

const lineStart = `{"standing":`

// AppendLine appends a row as a line of JSON: the result's object, with a first member "standing".
func AppendLine(line []byte, name string, row store.StandingRow) []byte {
	head, _ := json.Marshal(heading{name, row.ID, row.Time.UTC().Format(TimeLayout), row.File}) // Texts and numbers cannot fail to encode.
	line = append(append(line, lineStart...), head...)
	members := strings.TrimPrefix(row.JSON, "{")
	if members != "}" {
		line = append(line, ',')
	}
	return append(append(line, members...), '\n')
}

// export appends the rows that the output file lacks. It opens the file each time, so the file can be rotated.
func (l *ledger) export(st *store.Store) (err error) {
	snapshot, err := st.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	if err := os.MkdirAll(filepath.Dir(l.Output), 0o700); err != nil {
		return err
	}
	if err := l.catchUpWithFile(snapshot); err != nil {
		return err
	}
	file, err := os.OpenFile(l.Output, os.O_WRONLY|os.O_APPEND|os.O_CREATE|syscall.O_NONBLOCK, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	// A pipe whose reader has stalled must not hold the store's writer. A regular file has no deadlines.
	_ = file.SetWriteDeadline(time.Now().Add(5 * time.Second))
	var lines []byte
	for {
		rows, err := snapshot.StandingRows(l.Name, l.record.ExportedRow, 1000)
		if len(rows) == 0 || err != nil {
			return err
		}
		lines = lines[:0]
		for _, row := range rows {
			lines = AppendLine(lines, l.Name, row)
		}
		if _, err := file.Write(lines); err != nil {
			return err
		}
		l.record.ExportedRow = rows[len(rows)-1].ID
	}
}

// catchUpWithFile mends what a crash or a full disk has left: half a line, and lines that the record does not count.
func (l *ledger) catchUpWithFile(snapshot *store.Snapshot) error {
	info, err := os.Stat(l.Output)
	if err != nil || !disk.IsRegular(info) || info.Size() == 0 {
		return nil
	}
	file, err := os.OpenFile(l.Output, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	end, start := lineBefore(file, info.Size())
	if end < info.Size() {
		if !bytes.HasPrefix(start, []byte(lineStart)) && !strings.HasPrefix(lineStart, string(start)) {
			_, err := file.WriteAt([]byte("\n"), info.Size()) // It is another's text.
			return err
		}
		if err := file.Truncate(end); err != nil || end == 0 {
			return err
		}
	}
	_, start = lineBefore(file, end-1)
	var last heading
	if json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(start, []byte(lineStart)))).Decode(&last) != nil || last.Row <= l.record.ExportedRow {
		return nil
	}
	rows, err := snapshot.StandingRows(l.Name, last.Row-1, 1)
	if len(rows) == 1 && last == (heading{l.Name, rows[0].ID, rows[0].Time.Format(TimeLayout), rows[0].File}) {
		l.record.ExportedRow = last.Row
	}
	return err
}

// lineBefore returns where the text after the last line end before an offset begins, and the start of that text.
func lineBefore(file *os.File, offset int64) (at int64, start []byte) {
	buffer := make([]byte, 8<<10)
	for at = offset; at > 0; {
		piece := buffer[:min(at, int64(len(buffer)))]
		at -= int64(len(piece))
		n, _ := file.ReadAt(piece, at) // What cannot be read holds no line end.
		if i := bytes.LastIndexByte(piece[:n], '\n'); i >= 0 {
			at += int64(i) + 1
			break
		}
	}
	n, _ := file.ReadAt(buffer[:min(offset-at, int64(len(buffer)))], at)
	return at, buffer[:n]
}
