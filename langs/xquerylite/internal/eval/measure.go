package eval

import "time"

// A Profile is what the operators of a Program did in one run.
type Profile struct {
	operators []measurement // by planNode.number
	current   int           // the operator at work
	since     time.Time
}

type measurement struct {
	runs, rows int64
	own        time.Duration // without the time of the operators that it runs or feeds
}

// switchTo charges the time since the last switch to the operator that was at work, and returns that.
func (p *Profile) switchTo(operator int) (before int) {
	now := time.Now()
	p.operators[p.current].own += now.Sub(p.since)
	before, p.current, p.since = p.current, operator, now
	return before
}

// A meter records one operator's work in the run's Profile. A nil meter adds nothing to the code.
type meter struct {
	number   int
	consumer Slot // its N is the operator that ran this one
}

func (c Compiler) newMeter(node *planNode) *meter {
	if !c.program.options.Measure {
		return nil
	}
	c.program.operators++
	node.number = c.program.operators
	return &meter{node.number, c.NewSlot()}
}

func (m *meter) timed(run Run) Run {
	if m == nil {
		return run
	}
	return func(f *Frame) bool {
		p := f.run.profile
		p.operators[m.number].runs++
		f.Cells[m.consumer].N = p.switchTo(m.number)
		defer p.switchTo(f.Cells[m.consumer].N)
		return run(f)
	}
}

// handOver counts a row and gives the clock to its consumer. It returns the operator to give it back to.
func (m *meter) handOver(f *Frame) int {
	f.run.profile.operators[m.number].rows++
	return f.run.profile.switchTo(f.Cells[m.consumer].N)
}

func (m *meter) items(sink Sink) Sink {
	if m == nil {
		return sink
	}
	return func(f *Frame, item Item) bool {
		defer f.run.profile.switchTo(m.handOver(f))
		return sink(f, item)
	}
}

func (m *meter) tuples(body Run) Run {
	if m == nil {
		return body
	}
	return func(f *Frame) bool {
		defer f.run.profile.switchTo(m.handOver(f))
		return body(f)
	}
}
