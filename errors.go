package xmledge

import (
	"errors"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/edit"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/langs"
	"xmledge/store"
)

// These are wrapped by the errors that they describe; test for them with errors.Is.
var (
	// ErrClosed is the error of a call on a closed DB, and of one that Close has ended.
	ErrClosed = errors.New("the store is closed")
	// ErrNoDocuments means that a call needs a document which has not been indexed.
	ErrNoDocuments = langs.ErrNoDocuments
	// ErrNoTable means that no table, element or view has a name.
	ErrNoTable = errors.New("no such table")
	// ErrRefused means that an edit cannot be made as it was asked. Nothing has changed.
	ErrRefused = errors.New("the edit was refused")
	// ErrChanged means that a file is no longer what an edit was about. Nothing has changed.
	ErrChanged = edit.ErrChanged
	// ErrDamaged means that the store fails its checks.
	ErrDamaged = store.ErrDamaged
)

// QueryError is a mistake in a query, or one that it met in the data, with its code and place.
type QueryError = langs.Error

// classedError is an error that errors.Is also finds under one of this package's.
type classedError struct {
	error
	class error
}

func (e classedError) Unwrap() []error { return []error{e.error, e.class} }

// publicError classes the errors whose types a user cannot name.
func publicError(err error) error {
	switch {
	case errors.As(err, new(*edit.Refusal)):
		return classedError{err, ErrRefused}
	case errors.As(err, new(*tables.NotFoundError)), errors.As(err, new(*views.NotFoundError)):
		return classedError{err, ErrNoTable}
	case errors.As(err, new(*engine.NoStoreError)), errors.Is(err, store.ErrNoDocument):
		return classedError{err, ErrNoDocuments}
	}
	return err
}
