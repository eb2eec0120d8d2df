package dtd

import "slices"

// A Sharer returns the parse of a DOCTYPE that has no internal subset, perhaps from a cache.
type Sharer func(doctype []byte) (*DTD, *Error)

// inherit lays the internal subset over a separate parse of the external one, which
// documents with different internal subsets can then share. Head is the DOCTYPE up to its [.
// It declines if the internal subset could change what the external one means.
func (p *parser) inherit(head []byte) bool {
	if len(p.parameters) > 0 {
		return false
	}
	shared, err := p.share(append(slices.Clip(head), '>'))
	if err != nil || shared.expands && len(p.DTD.entities) > 0 {
		return false
	}
	d := p.DTD
	d.shared, d.Unread = shared, shared.Unread
	for _, cause := range shared.Warnings {
		d.warn(cause)
	}
	d.Repairs = append(d.Repairs, shared.Repairs...)
	for name, e := range d.elements {
		if later := shared.elements[name]; later != nil {
			e.extend(later)
		}
	}
	return true
}

// extend adds what later declares and e does not.
func (e *Element) extend(later *Element) {
	if !e.modelled {
		e.modelled, e.anything, e.counts = later.modelled, later.anything, later.counts
	}
	for _, a := range later.Defaults {
		e.add(a)
	}
	for _, a := range later.Attributes {
		e.add(a)
	}
}
