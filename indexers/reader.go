package indexers

import (
	"cmp"
	"errors"
	"io"
	"io/fs"

	"xmledge/conf"
	"xmledge/indexers/internal/cut"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xinclude"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// reader scans one source after another, and hands their blocks to the workers.
type reader struct {
	*pipeline
	scanner *xmlscan.Scanner
	cutter  *cut.Cutter
	input   input
	turns   turnTaker
	current *document
}

func newReader(p *pipeline) *reader {
	return &reader{pipeline: p, cutter: cut.New(p.writer, p.options.BlockBytes, p.options.Limits.Paths)}
}

func (r *reader) run(queue <-chan Source) error {
	for source := range queue {
		err := r.ctx.Err()
		if err == nil {
			err = r.index(source)
		}
		if source.release(); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

func (r *reader) index(source Source) error {
	r.reading.Add(1)
	defer r.reading.Add(-1)
	draft, err := r.writer.Begin(source.Path, !source.Force)
	if err == store.ErrBusy {
		return r.ledger.record(Outcome{Path: source.Path, Skipped: true})
	} else if err != nil {
		return err
	}
	d := &document{draft: draft, holders: 1}
	d.file = store.File{Path: source.Path, Container: source.Container, Root: source.Root, Stamp: source.Stamp, Modified: source.Modified,
		Strict: source.Scan.Strict, Recover: source.Scan.Recover, XInclude: source.Scan.XInclude, GivenEncoding: source.Scan.Encoding}
	r.current = d

	file, err := source.Open()
	if err == nil {
		var fatal error
		err, fatal = r.read(file, source)
		// A file that changed while it was read may well seem malformed.
		if closeErr := file.Close(); err == nil || errors.Is(closeErr, ErrSkip) {
			err = closeErr
		}
		if fatal != nil {
			return fatal
		}
	}
	if err == nil && source.Accept != nil {
		err = source.Accept(&d.file)
	}
	if d.skipped = errors.Is(err, ErrSkip); err != nil && !d.skipped {
		d.file.Failure, d.skipped = remarkOf(err), source.Accept != nil
	}
	return r.ledger.release(d)
}

// read returns what is wrong with the file, or else what is wrong with the run.
func (r *reader) read(file io.Reader, source Source) (flaw, fatal error) {
	d := r.current
	text, err := r.input.open(r.pipeline, file, d.draft, source.Scan)
	if err != nil {
		return err, r.input.fatal
	}
	if r.scanner == nil {
		r.scanner = xmlscan.New(nil, xmlscan.Options{})
	}
	r.turns = turnTaker{pipeline: r.pipeline, text: text}
	defer r.turns.finish()
	r.scanner.Reset(&r.turns, scanOptions(source, r.options.Limits))
	r.input.scanner = r.scanner
	findings, err := r.cut()
	d.packCounts()
	d.file.Dependencies = findings.Dependencies()
	if limit, ok := err.(cut.LimitError); ok {
		return &xmlscan.Error{Line: r.scanner.Line(), Column: 1, Cause: limit.Error()}, nil
	} else if fault, ok := err.(*xmlscan.Error); ok {
		d.file.Excerpt = r.scanner.Excerpt(fault)
		return err, r.input.fatal
	} else if err != nil {
		return nil, err
	}
	for _, warning := range findings.Warnings() {
		d.file.Warnings = append(d.file.Warnings, *remarkOf(warning))
	}
	d.file.Warnings = append(d.file.Warnings, r.input.packed.warnings()...)
	d.file.Encoding = r.scanner.Encoding()
	d.file.Size, d.file.Hash, err = r.input.finish()
	return err, r.input.fatal
}

// findings are what reading a document tells beside its nodes.
type findings interface {
	Dependencies() []xmlscan.Dependency
	Warnings() []*xmlscan.Error
}

// cut sets the current document's structure.
func (r *reader) cut() (_ findings, err error) {
	d := r.current
	if !d.file.XInclude {
		d.structure, err = r.cutter.Cut(r.scanner, nil, r, r)
		return r.scanner, err
	}
	// A block's source no longer says what nodes it has, so none is passed over by its fingerprint.
	includes := xinclude.NewReader(r.scanner)
	d.structure, err = r.cutter.Cut(r.scanner, includes, r, nothingEarlier{r})
	d.structure.Fingerprints = nil
	return includes, err
}

type nothingEarlier struct{ cut.Earlier }

func (nothingEarlier) Fingerprints() (*tree.Outline, []byte) { return nil, nil }

func scanOptions(source Source, limits conf.Limits) xmlscan.Options {
	options := source.Scan
	options.File = cmp.Or(options.File, source.Path)
	options.Limits = cmp.Or(options.Limits, ScanLimits(limits))
	return options
}

// ScanLimits returns those of the limits that the scanner enforces.
func ScanLimits(limits conf.Limits) xmlscan.Limits {
	return xmlscan.Limits{
		Depth:        limits.Depth,
		ValueBytes:   int(limits.Value),
		NameBytes:    int(limits.Name),
		Attributes:   limits.Attributes,
		Names:        limits.Names,
		EntityGrowth: limits.EntityGrowth,
	}
}

func remarkOf(err error) *store.Remark {
	if placed, ok := errors.AsType[*xmlscan.Error](err); ok {
		return &store.Remark{Line: placed.Line, Column: placed.Column, Message: placed.Message()}
	}
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return &store.Remark{Line: 1, Column: 1, Message: "cannot " + unreadable.Op + " the file: " + unreadable.Err.Error()}
	}
	return &store.Remark{Line: 1, Column: 1, Message: err.Error()}
}

// Take implements cut.Sink.
func (r *reader) Take(piece *cut.Piece) error {
	r.current.hold()
	return r.send(task{document: r.current, piece: piece, hasTurn: r.turns.handOn(len(piece.Text))})
}

// SpareCores implements cut.Sink. A store that lasts needs blocks that its next version can reuse.
func (r *reader) SpareCores() int {
	if !r.writer.Store().Lazy() {
		return 0
	}
	return r.cores - int(r.reading.Load())
}

// Fingerprints implements cut.Earlier.
func (r *reader) Fingerprints() (*tree.Outline, []byte) { return r.current.draft.Earlier() }

// Keep implements cut.Earlier.
func (r *reader) Keep(number int) (*tree.Block, *tree.Summary, bool) {
	id, block, summary := r.current.draft.KeepBlock(number)
	if block != nil {
		r.current.pass(id)
		r.turns.handOn(0)
	}
	return block, summary, block != nil
}
