package memory

import (
	"runtime/debug"
	"runtime/metrics"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite's memory is outside Go's heap. The store's own statements need little, but a user's may ask for any amount.

// counted says that SQLite counts its memory, without which it obeys no limit.
var counted bool

// CountSQLite is for a program that owns its process and will run a user's SQL. It has no
// effect once a store has been opened. Counting makes each of SQLite's allocations a little slower.
func CountSQLite() {
	tls := libc.NewTLS()
	defer tls.Close()
	on := libc.NewVaList(int32(1))
	defer libc.Xfree(tls, on)
	counted = sqlite3.Xsqlite3_config(tls, sqlite3.SQLITE_CONFIG_MEMSTATUS, on) == sqlite3.SQLITE_OK
}

// LendToSQLite moves bytes from Go's memory limit to SQLite's, if CountSQLite has been called,
// and returns what moves them back. Only one loan may be out at a time.
func LendToSQLite(bytes int64) (takeBack func()) {
	if !counted {
		return func() {}
	}
	const caches = 8 << 20 // what its connections take anyway
	limit := debug.SetMemoryLimit(-1)
	lowered := max(limit-bytes, limit/4)
	debug.SetMemoryLimit(lowered)
	if heldByGo() > lowered {
		debug.FreeOSMemory()
	}
	limitSQLite(bytes + caches)
	return func() {
		limitSQLite(0)
		debug.SetMemoryLimit(limit)
	}
}

func limitSQLite(bytes int64) {
	tls := libc.NewTLS()
	defer tls.Close()
	sqlite3.Xsqlite3_hard_heap_limit64(tls, bytes)
}

func heldByGo() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
