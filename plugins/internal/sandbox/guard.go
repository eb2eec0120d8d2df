package sandbox

import (
	"context"
	"fmt"
	"math"
	"runtime/metrics"
	"sync/atomic"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/conf"
)

const (
	// A box checks its limits after this many instructions, and after this much
	// time, in case the instructions are slow ones.
	checkFuel  = 256
	checkEvery = 10 * time.Millisecond

	// maxIndex is the first number that a table keeps as a key and not as a place
	// in its list. Storing at a place fills all the places before it.
	maxIndex = 1 << 20
	// maxResults is how many values unpack and string.byte may return.
	maxResults = 8000
	valueBytes = 16
)

// guard is a box's account of time and memory.
type guard struct {
	ctx      context.Context
	allowed  time.Duration
	deadline time.Time
	fuel     int
	// The timer sets due and is then idle, so a dropped box leaves nothing running.
	due   *atomic.Bool
	timer *time.Timer

	held      int64  // at the last measurement
	reserved  int64  // since then
	building  int64  // by strings under construction
	allocated uint64 // by the whole process, at the last measurement
	sample    [1]metrics.Sample
	fullList  bool // the last place of some list has been used
}

// hook is the context that the interpreter consults before every instruction.
type hook struct {
	context.Context
	box *Box
}

func (h hook) Done() <-chan struct{} {
	b := h.box
	if b.fuel--; b.fuel < 0 || b.due.Load() {
		b.checkpoint()
	}
	return nil
}

func (b *Box) startGuard() {
	due := new(atomic.Bool)
	b.due, b.timer = due, time.AfterFunc(checkEvery, func() { due.Store(true) })
	b.sample[0].Name = "/gc/heap/allocs:bytes"
	b.fuel, b.allocated = checkFuel, b.processAllocated()
}

func (b *Box) begin(ctx context.Context, rounds int) {
	b.ctx = ctx
	b.allowed = min(b.limits.Time, math.MaxInt64/time.Duration(rounds)) * time.Duration(rounds)
	b.deadline = time.Now().Add(b.allowed)
}

// Context returns a context for work done on the script's behalf, which ends when
// the script's time does. If the work fails, call CheckTime.
func (b *Box) Context() (context.Context, context.CancelFunc) {
	return context.WithDeadline(b.ctx, b.deadline)
}

// CheckTime ends the current Do if its time is up or its context has ended.
func (b *Box) CheckTime() {
	if err := b.ctx.Err(); err != nil {
		b.Abort(err)
	}
	if time.Until(b.deadline) <= 0 {
		message := fmt.Sprintf("ran longer than the time limit of %v (plugins.timeout)", b.allowed)
		b.Abort(&Error{File: b.program.file, Line: b.Line(), Message: message, OutOfTime: true})
	}
}

// Poll checks the limits if that is due. Loops in Go call it at each turn.
func (b *Box) Poll() {
	if b.due.Load() {
		b.checkpoint()
	}
}

// checkpoint measures the box only when the whole process has allocated enough for
// the box to be over its limit: that is cheap to learn, and misses nothing.
func (b *Box) checkpoint() {
	b.fuel = checkFuel
	if b.due.Swap(false) {
		b.timer.Reset(checkEvery)
	}
	b.CheckTime()
	if b.processAllocated()-b.allocated > uint64(b.headroom()) {
		b.audit(0)
	}
}

func (b *Box) processAllocated() uint64 {
	metrics.Read(b.sample[:])
	return b.sample[0].Value.Uint64()
}

// headroom is how much may be allocated before the next measurement. Its floor keeps
// a script that lives just under the limit from being measured at every step.
func (b *Box) headroom() int64 { return max(b.limits.Memory-b.held, b.limits.Memory/8) }

// Reserve ends the current Do unless the box has room for so many more bytes. Call
// it before allocating on the script's behalf.
func (b *Box) Reserve(bytes int64) {
	if b.reserved += bytes; b.reserved > b.headroom() {
		b.audit(bytes)
	}
}

func (b *Box) audit(wanted int64) {
	room := b.limits.Memory - wanted - b.building
	held := measure(b.threads, room)
	if held > room {
		b.Failf("needs more than the memory limit of %v (plugins.memory)", conf.Size(b.limits.Memory))
	}
	b.held, b.reserved, b.allocated = held+b.building, wanted, b.processAllocated()
}

// checkKey stands around every computed key that is stored to, and returns it.
func checkKey(L *lua.LState) int {
	Of(L).storingAt(L.Get(1))
	return 1
}

// storingAt brings the next checkpoint nearer by what a store at key may allocate.
// It refuses to let a list outgrow maxIndex, past which # and ipairs would miss items.
func (b *Box) storingAt(key lua.LValue) {
	index, ok := key.(lua.LNumber)
	if !ok || !(index >= 1 && index <= maxIndex) {
		return
	}
	if index == maxIndex && b.fullList {
		b.listTooLong()
	}
	b.fullList = b.fullList || index == maxIndex-1
	b.fuel -= int(index) / (maxIndex / 2 / checkFuel)
}

func (b *Box) listTooLong() {
	b.Failf("a list is longer than the limit of %d items, which guards memory", maxIndex-1)
}

// Append adds a value to the end of a list that the box can reach.
func (b *Box) Append(list *lua.LTable, value lua.LValue) {
	if list.Len() >= maxIndex-1 {
		b.listTooLong()
	}
	b.Poll()
	b.Reserve(valueBytes)
	b.fullList = b.fullList || list.Len() == maxIndex-2
	list.Append(value)
}
