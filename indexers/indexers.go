// Package indexers reads files into a store, in one pass over each and in
// bounded memory.
//
// Readers scan one document each and cut it into blocks. Workers take the blocks
// of any document, store them, and gather their keys for all the indexes. So many
// small files and one large one both keep every core busy.
//
// Sources come in, and blocks, keys and an Outcome for each go out. Start with Run. This is a low-
// level package: to embed xmledge, use the root package.
package indexers

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"xmledge/conf"
	"xmledge/indexers/internal/cut"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// Source is a file to index.
type Source struct {
	Path string // absolute
	// Container is the file on disk that holds it, if it is a member.
	Container string
	Root      string
	Stamp     []byte
	Modified  time.Time
	// Open gives the file's bytes, which may be compressed. Its error, or one from
	// reading or closing, fails the file, unless it is ErrSkip.
	Open func() (io.ReadCloser, error)
	// Scan says how to read it. File and Limits are filled in if they are zero.
	Scan xmlscan.Options
	// Force stores every block anew, even those that have not changed.
	Force bool
	// Accept, if set, makes the source a proposal. It is called once all has been
	// read and found sound, and may change the file's Stamp and Modified. If reading
	// or Accept fails, the store's record stays as it was.
	Accept func(*store.File) error
	// Release, if set, is called once the run will read no more of the source, whether or not it
	// has opened it. Until then the run needs no further source to get on.
	Release func()
}

func (s Source) release() {
	if s.Release != nil {
		s.Release()
	}
}

// ErrSkip, from a source, leaves the store's record of the file as it was.
var ErrSkip = errors.New("the file changed while it was being read")

// Outcome is what became of a source.
type Outcome struct {
	Path      string
	Failure   *store.Remark
	Warnings  []store.Remark
	Skipped   bool
	Unchanged bool // the document is as it was
	Blocks    int
	Reused    int // how many of the blocks were kept from the version before
	Passed    int // how many of those were not even parsed
}

// Options steer a run. Each may be left zero.
type Options struct {
	// Memory is the budget of the whole process, of which the run takes about two thirds.
	Memory int64
	Limits conf.Limits
	// BlockBytes is the usual size of a block's source.
	BlockBytes int
	// Done is called for each source once its outcome is committed, and Progress
	// with the number of bytes just read. They are called one at a time.
	Done     func(Outcome)
	Progress func(bytes int64)
}

const (
	defaultBlockBytes = 32 << 10
	defaultMemory     = 192 << 20
)

func (o Options) orDefaults() Options {
	limits := conf.Default().Limits
	o.Limits.Paths = cmp.Or(o.Limits.Paths, limits.Paths)
	o.Limits.GzipGrowth = cmp.Or(o.Limits.GzipGrowth, limits.GzipGrowth)
	o.Limits.Dictionary = cmp.Or(o.Limits.Dictionary, limits.Dictionary)
	o.BlockBytes = cmp.Or(o.BlockBytes, defaultBlockBytes)
	o.Memory = cmp.Or(o.Memory, defaultMemory)
	return o
}

// pipeline is one run.
type pipeline struct {
	ctx     context.Context
	writer  *store.Writer
	options Options
	shares
	reading atomic.Int32 // how many readers have a source
	tasks   chan task
	pieces  sync.Pool
	turn    chan struct{} // full while a very large value is on its way
	ledger  ledger
}

// startPipeline starts the workers, which end when the tasks are closed.
func startPipeline(ctx context.Context, writer *store.Writer, options Options) (*pipeline, *errgroup.Group) {
	options = options.orDefaults()
	group, ctx := errgroup.WithContext(ctx)
	p := &pipeline{ctx: ctx, writer: writer, options: options, shares: share(options.Memory, runtime.GOMAXPROCS(0))}
	p.tasks, p.turn = make(chan task, 3*p.workers), make(chan struct{}, 1)
	p.ledger = ledger{writer: writer, options: &p.options}
	for range p.workers {
		group.Go(func() error { return newWorker(p).run() })
	}
	return p, group
}

// Blank implements cut.Sink.
func (p *pipeline) Blank() *cut.Piece {
	if piece, ok := p.pieces.Get().(*cut.Piece); ok {
		return piece
	}
	return &cut.Piece{}
}

// recycle keeps a piece for Blank, unless it is unusually large.
func (p *pipeline) recycle(piece *cut.Piece) {
	if cap(piece.Text) <= 4*max(p.options.BlockBytes, defaultBlockBytes) {
		p.pieces.Put(piece)
	}
}

func (p *pipeline) send(t task) error { return send(p.ctx, p.tasks, t) }

// Run indexes the sources, and commits. A file that cannot be read is an Outcome
// and stops nothing else; an error is the store's or the context's. The writer
// must then be closed, and keeps the documents whose outcomes were given.
func Run(ctx context.Context, writer *store.Writer, sources iter.Seq[Source], options Options) error {
	p, group := startPipeline(ctx, writer, options)
	queue := make(chan Source, 64)
	var readers sync.WaitGroup
	for range p.readers {
		readers.Add(1)
		group.Go(func() error {
			defer readers.Done()
			return newReader(p).run(queue)
		})
	}
	context.AfterFunc(p.ctx, func() {
		for source := range queue {
			source.release()
		}
	})
	for source := range sources {
		if send(p.ctx, queue, source) != nil {
			source.release()
			break
		}
	}
	close(queue)
	readers.Wait()
	close(p.tasks)
	if err := group.Wait(); err != nil {
		return err
	}
	return p.ledger.commit()
}

func send[T any](ctx context.Context, channel chan<- T, value T) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case channel <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
