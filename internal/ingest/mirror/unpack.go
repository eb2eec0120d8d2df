package mirror

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/semaphore"

	"xmledge/indexers"
	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// An unpacking compares one container with its members in the store, and gives the indexers
// those that differ.
type unpacking struct {
	*batch
	arrival
	// changed reports whether the container is no longer what is being read.
	changed func() bool

	walk       container.Walk
	catalogue  resolver
	memory     *semaphore.Weighted // held by the members that the indexers have yet to read
	unlucky    bool                // the system failed a read or a temporary file, and may not do so next time
	unreadable pathSet             // members that failed; if one is a container, its own members stay
}

// errAborted ends a walk when the run of the indexers or the store has failed. That error is told elsewhere.
var errAborted = errors.New("indexing has stopped")

// unpackFile unpacks a container on the disk.
func (b *batch) unpackFile(a arrival) error {
	defer b.advance(1, 0)
	record := store.File{Path: a.Path, Root: a.folder.home, Stamp: b.stampOf(a).encode(), Modified: time.Unix(0, a.Stamp.Modified)}
	file, err := b.open(a)
	if err != nil {
		return b.endContainer(record, err)
	}
	p := &unpacking{batch: b, arrival: a, changed: file.changed}
	err = p.run(&record, file, a.Stamp.Size)
	if closeErr := file.Close(); closeErr != nil && err != errAborted {
		err = closeErr
	}
	return b.endContainer(record, err)
}

// unpackStream unpacks a container that is no file.
func (b *batch) unpackStream(a arrival, content io.Reader) error {
	record := store.File{Path: a.Path, Stamp: b.stampOf(a).encode(), Modified: time.Now()}
	var spool container.Spool
	defer spool.Close()
	file, err := spool.Add(content)
	if err == nil {
		p := &unpacking{batch: b, arrival: a, changed: func() bool { return false }}
		err = p.run(&record, file, file.Size())
	}
	return b.endContainer(record, err)
}

// endContainer keeps a container's record until its members are committed. It returns no error of the file's own.
func (b *batch) endContainer(record store.File, err error) error {
	if err == errAborted {
		return err
	} else if errors.Is(err, indexers.ErrSkip) {
		return nil
	} else if err != nil {
		record.Failure = &store.Remark{Line: 1, Column: 1, Message: err.Error()}
		b.remark(Remark{Path: record.Path, Remark: *record.Failure})
	}
	b.containers = append(b.containers, record)
	return nil
}

// run fills in the record's size and hash.
func (p *unpacking) run(record *store.File, file io.ReaderAt, size int64) error {
	if isFolder(p.Path + "!") {
		return fmt.Errorf("its members would have the names of the files in the folder %s!: rename one of the two", p.Path)
	}
	// Until its members are committed the record has a stamp that will not do, so that a crash leaves the work to be done again.
	unfinished := *record
	unfinished.Stamp = decodeStamp(record.Stamp).with(unsure).encode()
	if p.abort(p.w.PutContainer(unfinished)) != nil {
		return errAborted
	}
	p.findsCopies.Store(true)
	p.catalogue, p.memory = p.resolverFor(""), semaphore.NewWeighted(p.memberMemory())
	limits := p.settings.Limits
	p.walk = container.Walk{
		Limits: container.Limits{Nesting: limits.Nesting, Members: limits.Members, Growth: limits.GzipGrowth, Dictionary: int64(limits.Dictionary)},
		Judge:  func(member string) xmlfiles.Verdict { return p.folder.rules.JudgeMember(p.Path, member) },
		Visit:  p.visit,
		Leave:  p.awaitMembers,
	}
	err := p.walk.Run(p.Path, &watchedFile{ReaderAt: file, update: p.update, size: size}, size)
	if p.ctx.Err() != nil {
		return errAborted
	}
	if p.unlucky || isSystemError(err) {
		record.Stamp = unfinished.Stamp
	}
	if err != nil {
		return err
	}
	if chosen := p.chosen[p.Path]; chosen != nil {
		record.Stamp = unfinished.Stamp
		chosen.reportMissing(p.update)
		return nil
	}
	hasher := xxh3.New()
	if _, err := io.Copy(hasher, io.NewSectionReader(file, 0, size)); err != nil || p.changed() {
		return err
	}
	record.Size, record.Hash = size, hasher.Sum128().Bytes()
	return p.abort(p.dismissUnmet())
}

func isSystemError(err error) bool { return errors.As(err, new(syscall.Errno)) }

// dismissUnmet removes or archives the stored members that the container holds no more.
func (p *unpacking) dismissUnmet() error {
	if !p.replaces {
		return nil
	}
	return p.eachMember(p.Path, func(stored *store.File) error {
		if p.walk.Met(stored.Path) || p.liesInUnreadable(stored.Path) {
			return nil
		}
		return p.drop(p.w, stored, p.folder.Archive)
	})
}

func (p *unpacking) liesInUnreadable(path string) bool {
	end := strings.LastIndex(path, xmlfiles.MemberMark)
	return end > len(p.Path) && (p.unreadable.has(path[:end]) || p.liesInUnreadable(path[:end]))
}

// A watchedFile reports progress as a container is read, and stops that when the update is cancelled.
type watchedFile struct {
	io.ReaderAt
	update *update
	size   int64
	read   atomic.Int64
}

func (f *watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.ReaderAt.ReadAt(p, offset)
	if f.read.Add(int64(n)) <= f.size {
		f.update.advance(0, int64(n))
	}
	return n, cmp.Or(f.update.ctx.Err(), withoutPath(err))
}
