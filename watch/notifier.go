package watch

import "github.com/fsnotify/fsnotify"

// A notifier is the system's source of notifications. Each watch covers one folder.
type notifier interface {
	Add(folder string) error
	Remove(folder string) error
	// Close also closes the channels of the events and failures.
	Close() error
}

// closedWrite is the event of a file that was open for writing and is closed. Only Linux has it.
const closedWrite fsnotify.Op = 1 << 31

// writerState is what notifications have told of the program that writes a file. It serves
// where the system will not say whether the file is open, as for the files of another user.
type writerState uint8

const (
	writerUnknown writerState = iota
	writerCreated             // The file has appeared, perhaps by a rename or a link, which nothing closes.
	writerWriting
	writerClosed
)

// writerAfter returns what a change tells of its file's writer.
func writerAfter(op fsnotify.Op) writerState {
	switch {
	case !notifiesOfCloses:
	case op.Has(fsnotify.Write):
		return writerWriting
	case op.Has(fsnotify.Create):
		return writerCreated
	}
	return writerUnknown
}

// isOpen answers as disk.OpenForWriting does, for a file of that size.
func (s writerState) isOpen(size int64) (open, known bool) {
	open = s == writerWriting || s == writerCreated && size == 0
	return open, open || s == writerClosed
}
