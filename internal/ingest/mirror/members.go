package mirror

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"xmledge/indexers"
	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
	"xmledge/watch"
)

// memberMemory is how many bytes of members may wait for the indexers. A member over a
// quarter of that is not held whole: the walk waits while it is read as a stream.
func (u *update) memberMemory() int64 { return min(int64(u.settings.Memory)/16, 32<<20) }

// visit gives a member to the indexers, unless the store has it as it is.
func (p *unpacking) visit(m *container.Member) error {
	if chosen := p.chosen[p.Path]; chosen != nil && !chosen.match(m.Path) {
		return nil
	}
	r := p.reading
	if r.encoding == "" && m.Charset != "" && !strings.EqualFold(m.Charset, "us-ascii") && xmlscan.CheckEncoding(m.Charset) == nil {
		r.encoding = m.Charset
	}
	// A member's stamp holds what its container declares, with the CRC in the inode's place.
	now := stamp{Stamp: watch.Stamp{Size: m.Size, Inode: uint64(m.CRC)}, reading: r.fingerprint(), flags: p.flags & archived}
	source := indexers.Source{
		Path: m.Path, Container: p.Path, Root: p.folder.home, Stamp: now.encode(), Modified: m.Modified,
		Scan: p.scanOptions(m.Path, memberResolver{m.Siblings, p.catalogue}, r),
	}
	if m.Modified.IsZero() {
		source.Modified = time.Unix(0, p.Stamp.Modified)
	}
	if m.Renamed && m.Err == nil {
		p.notices.renamed.add(m.Path, "")
	}
	if m.Err != nil {
		p.unreadable.add(m.Path)
		return p.give(source, nil, nil, m.Err)
	}
	stored, err := p.comparable(source, now)
	if err != nil {
		return p.abort(err)
	}
	if stored != nil && m.CRC != 0 && decodeStamp(stored.Stamp).Stamp == now.Stamp {
		return p.keep(stored, source)
	}
	start, rest, err := p.readAhead(m)
	if err == nil && rest == nil && stored != nil && xxh3.Hash128(start).Bytes() == stored.Hash {
		return p.keep(stored, source)
	}
	return p.give(source, start, rest, err)
}

// comparable returns a member's record, if the same bytes would be read to the same document. Otherwise it returns nil.
func (p *unpacking) comparable(source indexers.Source, now stamp) (*store.File, error) {
	if !p.replaces {
		return nil, nil
	}
	stored, err := p.w.File(source.Path)
	if errors.Is(err, store.ErrNoDocument) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	ask := func(d xmlscan.Dependency, base string) answer {
		return answerOf(source.Scan.Resolver.Resolve(d.SystemID, d.PublicID, base))
	}
	if stored.Failure != nil || stored.Container != p.Path || decodeStamp(stored.Stamp).reading != now.reading || dependenciesDiffer(&stored, source.Path, ask) {
		return nil, nil
	}
	return &stored, nil
}

func (p *unpacking) keep(stored *store.File, source indexers.Source) error {
	p.count(&p.result.Unchanged)
	if bytes.Equal(stored.Stamp, source.Stamp) && stored.Root == source.Root {
		return nil
	}
	return p.abort(p.w.Restamp(source.Path, source.Root, source.Stamp))
}

// readAhead reads all of a small member. Of a large one it returns the rest too.
func (p *unpacking) readAhead(m *container.Member) (start []byte, rest io.Reader, err error) {
	limit := p.memberMemory() / 4
	if m.Size >= limit || m.Size < 0 {
		return nil, m.Content, nil
	}
	buffer := bytes.NewBuffer(make([]byte, 0, m.Size+bytes.MinRead))
	n, err := buffer.ReadFrom(io.LimitReader(m.Content, limit))
	if n == limit && err == nil {
		rest = m.Content
	}
	return buffer.Bytes(), rest, err
}

// give hands a member's bytes to the indexers, or else why they could not be read.
func (p *unpacking) give(source indexers.Source, start []byte, rest io.Reader, flaw error) error {
	p.unlucky = p.unlucky || isSystemError(flaw)
	weight := int64(len(start) + 1)
	if p.memory.Acquire(p.ctx, weight) != nil {
		return errAborted
	}
	var content io.Reader = bytes.NewReader(start)
	if rest != nil {
		content = io.MultiReader(content, rest)
		defer p.awaitMembers()
	}
	source.Release = func() { p.memory.Release(weight) }
	source.Open = func() (io.ReadCloser, error) {
		file := memberFile{content, p}
		if flaw != nil {
			return nil, cmp.Or(file.Close(), flaw)
		}
		return file, nil
	}
	p.expect(1)
	if !p.yield(source) {
		return errAborted
	}
	return nil
}

// awaitMembers returns when the indexers have read all that they were given, or have given up.
func (p *unpacking) awaitMembers() {
	_ = p.memory.Acquire(context.Background(), p.memberMemory()) // It cannot fail.
	p.memory.Release(p.memberMemory())
}

// A memberFile is one version of a member, or else gives indexers.ErrSkip when it is closed.
type memberFile struct {
	io.Reader
	unpacking *unpacking
}

// Grow is for the indexers, which unpack a member that has a compression of its own.
func (f memberFile) Grow(bytes int) error { return f.unpacking.walk.Grow(bytes) }

func (f memberFile) Close() error {
	if f.unpacking.changed() {
		return indexers.ErrSkip
	}
	return nil
}

// A memberResolver looks in a member's own container, and then in the catalogues.
type memberResolver struct {
	siblings  *container.Siblings
	catalogue resolver
}

func (r memberResolver) Resolve(systemID, publicID, base string) (xmlscan.Resource, error) {
	resource, err := r.siblings.Resolve(systemID, publicID, base)
	if err != nil {
		if offered, err := r.catalogue.Resolve(systemID, publicID, base); err == nil {
			return offered, nil
		}
	}
	return resource, err
}

// eachMember visits the stored members of a container, as last committed.
func (m *Mirror) eachMember(path string, visit func(*store.File) error) error {
	return eachFile(m.store, path+"!", (*store.Snapshot).FilesAfter, func(file *store.File) error {
		if file.Container != path {
			return nil
		}
		return visit(file)
	})
}

// countMembers counts the members of a container that has not changed, and repeats their failures.
func (u *update) countMembers(path string) error {
	return u.eachMember(path, func(member *store.File) error {
		if member.Failure != nil {
			u.remark(Remark{Path: member.Path, Remark: *member.Failure, Earlier: true})
		} else if !Archived(member.Stamp) {
			u.result.Unchanged++
		}
		return u.ctx.Err()
	})
}

var errDiffers = errors.New("a member's DTD has changed")

// catalogueChanged reports whether the catalogues would give any member of a container another DTD than they did.
func (u *update) catalogueChanged(path string) bool {
	ask := func(d xmlscan.Dependency, base string) answer {
		if !d.Missing && strings.Contains(d.Path, xmlfiles.MemberMark) {
			return answer{path: d.Path, hash: d.Hash}
		}
		return u.ask("", d.SystemID, d.PublicID, base)
	}
	return len(u.settings.Catalogs) > 0 && u.eachMember(path, func(member *store.File) error {
		if !Archived(member.Stamp) && dependenciesDiffer(member, member.Path, ask) {
			return errDiffers
		}
		return nil
	}) != nil
}
