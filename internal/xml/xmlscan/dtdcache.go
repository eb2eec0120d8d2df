package xmlscan

import (
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlscan/dtd"
)

const (
	maxCachedDTDs  = 64
	maxCachedBytes = 8 << 20 // of DTD text
)

// A DTDCache lets documents with the same DOCTYPE share one parse of it. An entry serves only
// if the document's own resolver gives the same resources again, so it never changes a result.
// It is bounded and safe for concurrent use, and the zero value is ready.
type DTDCache struct {
	mu      sync.Mutex
	entries []*cachedDTD // the most recently used last
	bytes   int
}

// NewDTDCache returns an empty cache.
func NewDTDCache() *DTDCache { return &DTDCache{} }

type dtdKey struct {
	doctype xxh3.Uint128
	rules   dtd.Rules
}

type cachedDTD struct {
	key     dtdKey
	answers []answer // in the order of asking
	dtd     *dtd.DTD
}

// An answer is what a resolver said of one identifier.
type answer struct {
	id      dtd.ExternalID
	path    string
	hash    [16]byte
	refusal string
}

type resolveFunc func(dtd.ExternalID) (Resource, error)

func (resolve resolveFunc) answer(id dtd.ExternalID) answer {
	resource, err := resolve(id)
	if err != nil {
		return answer{id: id, refusal: err.Error()}
	}
	return answer{id: id, path: resource.Path, hash: resource.Hash}
}

// parse returns the DTD of a DOCTYPE. The cache may be nil. A document's resolve must
// give the same result each time it is asked for one identifier.
func (c *DTDCache) parse(doctype []byte, rules dtd.Rules, resolve resolveFunc) (*dtd.DTD, *dtd.Error) {
	key := dtdKey{xxh3.Hash128(doctype), rules}
	for _, entry := range c.candidates(key) {
		// Up to the first difference, these are the very questions that a parse would ask.
		if !slices.ContainsFunc(entry.answers, func(a answer) bool { return resolve.answer(a.id) != a }) {
			c.keep(entry)
			return entry.dtd, nil
		}
	}
	var answers []answer
	record := func(id dtd.ExternalID) (Resource, error) {
		answers = append(answers, resolve.answer(id))
		return resolve(id)
	}
	load := func(id dtd.ExternalID) (string, []byte, error) {
		resource, err := record(id)
		return resource.Path, resource.Content, err
	}
	share := func(doctype []byte) (*dtd.DTD, *dtd.Error) { return c.parse(doctype, rules, record) }
	d, err := dtd.Parse(doctype, rules, load, share)
	if err == nil {
		c.keep(&cachedDTD{key: key, answers: answers, dtd: d})
	}
	return d, err
}

func (c *DTDCache) candidates(key dtdKey) (found []*cachedDTD) {
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, entry := range slices.Backward(c.entries) {
		if entry.key == key {
			found = append(found, entry)
		}
	}
	return found
}

// keep makes entry the most recently used, and drops the least recently used to make room.
func (c *DTDCache) keep(entry *cachedDTD) {
	if c == nil || entry.dtd.Size > maxCachedBytes {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.Index(c.entries, entry); i >= 0 {
		c.drop(i)
	}
	for len(c.entries) >= maxCachedDTDs || c.bytes+entry.dtd.Size > maxCachedBytes {
		c.drop(0)
	}
	c.entries = append(c.entries, entry)
	c.bytes += entry.dtd.Size
}

func (c *DTDCache) drop(i int) {
	c.bytes -= c.entries[i].dtd.Size
	c.entries = slices.Delete(c.entries, i, i+1)
}
