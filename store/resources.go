package store

import (
	"database/sql"

	"xmledge/internal/xml/xmlscan"
)

// The resources table keeps the external DTDs and entities that documents used,
// by hash, so that a rebuild needs no file. resource_uses says who uses each.

// resourceLedger is a writer's knowledge of the resources.
type resourceLedger struct {
	stored   map[[16]byte]struct{}
	released map[[16]byte]struct{} // since the last commit
}

func (l *resourceLedger) use(c *connection, document int64, dependencies []xmlscan.Dependency) error {
	for _, d := range dependencies {
		if d.Missing {
			continue
		}
		if _, ok := l.stored[d.Hash]; !ok {
			if err := c.exec("INSERT OR REPLACE INTO resources VALUES (?, ?)", d.Hash[:], compress(d.Content)); err != nil {
				return err
			}
			l.stored = with(l.stored, d.Hash)
		}
		if err := c.exec("INSERT OR IGNORE INTO resource_uses VALUES (?, ?)", document, d.Hash[:]); err != nil {
			return err
		}
	}
	return nil
}

func (l *resourceLedger) release(c *connection, document int64) error {
	var hash blob
	return c.each("DELETE FROM resource_uses WHERE document = ? RETURNING hash", []any{document}, []any{&hash}, func() error {
		var key [16]byte
		copy(key[:], hash)
		l.released = with(l.released, key)
		return nil
	})
}

func (l *resourceLedger) dropUnused(c *connection) error {
	for hash := range l.released {
		delete(l.stored, hash)
		err := c.exec("DELETE FROM resources WHERE hash = ?1 AND NOT EXISTS (SELECT 1 FROM resource_uses WHERE hash = ?1)", hash[:])
		if err != nil {
			return err
		}
	}
	clear(l.released)
	return nil
}

func with[K comparable](set map[K]struct{}, key K) map[K]struct{} {
	if set == nil {
		set = map[K]struct{}{}
	}
	set[key] = struct{}{}
	return set
}

// Resources returns the external DTDs and entities that a file's last good
// version asked for, with their Content.
func (s *Snapshot) Resources(path string) ([]xmlscan.Dependency, error) {
	var data blob
	if err := s.c.get("SELECT dependencies FROM documents WHERE path = ?", []any{path}, &data); err == sql.ErrNoRows {
		return nil, ErrNoDocument
	} else if err != nil {
		return nil, err
	}
	return s.withContent(path, data)
}

// withContent decodes a list of dependencies. It takes a name for its errors.
func (s *Snapshot) withContent(name string, data []byte) ([]xmlscan.Dependency, error) {
	dependencies, err := decodeDependencies(data)
	if err != nil {
		return nil, damaged("the record of %s", name)
	}
	for i := range dependencies {
		if d := &dependencies[i]; !d.Missing {
			if d.Content, err = s.resource(d); err != nil {
				return nil, err
			}
		}
	}
	return dependencies, nil
}

func (s *Snapshot) resource(d *xmlscan.Dependency) ([]byte, error) {
	key := cacheKey{kind: cachedResource, name: string(d.Hash[:])}
	if content, ok := s.store.cache.Get(key); ok {
		return content.([]byte), nil
	}
	var frame blob
	var content []byte
	err := s.c.get("SELECT data FROM resources WHERE hash = ?", []any{d.Hash[:]}, &frame)
	if err == nil {
		content, err = decompress(nil, frame)
	}
	if err == ErrDamaged || err == sql.ErrNoRows {
		return nil, damaged("the stored copy of %s", d.Path)
	} else if err != nil {
		return nil, err
	}
	s.store.cache.Put(key, content, len(content))
	return content, nil
}
