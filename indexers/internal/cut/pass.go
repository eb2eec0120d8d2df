package cut

import "xmledge/internal/xml/tree"

// pass takes an unchanged block of the earlier version, at whose start the scan stands
// with an empty tape, into this version without parsing it. It reports whether it could.
func (c *Cutter) pass(number int) (bool, error) {
	f, t := &c.follower, &c.tape
	if !f.isBalanced(number) || !c.scanner.CanPass(f.flaws[number]) {
		return false, nil
	}
	block, summary, ok := f.earlier.Keep(number)
	if !ok {
		return false, nil
	}
	source, _ := c.scanner.Ahead(int(f.start(number+1) - f.start(number)))
	c.carver.notes.keepFlaws(len(c.carver.outline.Blocks), f.flaws[number])
	c.carver.enter(t.firstSource, len(block.Records), f.fingerprint(number))
	if err := c.count(block.Records, summary); err != nil {
		return false, err
	}
	c.scanner.Pass(len(source), f.flaws[number])
	c.endBalanced(source, len(block.Records))
	return true, nil
}

// endBalanced finishes a block of whole nodes that has been entered and counted without the tape.
func (c *Cutter) endBalanced(source []byte, nodes int) {
	c.carver.tieBalanced()
	c.carver.countLines(source)
	c.tape.firstNode += int64(nodes)
	c.tape.firstSource += int64(len(source))
}

// count does for the nodes of a balanced block what scanning and carving them would.
func (c *Cutter) count(records []tree.Record, summary *tree.Summary) error {
	t := &c.tape
	around := t.open[len(t.open)-1].number
	for i := range records {
		r := &records[i]
		p, err := c.paths.of(summary.Paths[r.Path])
		if err != nil {
			return err
		}
		parent := t.firstNode + int64(r.Parent)
		if r.Parent < 0 {
			parent = around
			c.carver.countChildrenOn(p, 1)
		}
		if p.kind == tree.Element {
			p.occursIn(parent, p.nodes == 0 && c.scanner.MayRepeat(p.parent.name.String(), p.name.String()))
		}
		bytes := r.Bytes()
		p.bytes, c.carver.bytes = p.bytes+bytes, c.carver.bytes+bytes
		if err := c.paths.count(p); err != nil {
			return err
		}
	}
	return nil
}
