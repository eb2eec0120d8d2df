package indexers

// shares is how a run spends its memory and the cores.
type shares struct {
	readers, workers int
	cores            int // that the readers and their helpers may keep busy

	// These are for each worker.
	batchBytes     int64 // its keys in memory
	segmentBytes   int64 // its keys before they are written as a segment, by the memory that they took
	documentsBytes int64 // the documents that wait for that segment
}

const (
	// fixedMemory is about what the process takes before it reads a file.
	fixedMemory = 44 << 20
	// The least memory in which each is worth running.
	workerMemory = 9 << 20
	readerMemory = 20 << 20
	coreMemory   = 16 << 20
	// maxWorkers is about as many as the store's one writer keeps up with.
	maxWorkers = 8
	// maxBatchBytes is the size past which a batch gets no faster, as it outgrows the processor's cache.
	maxBatchBytes = 24 << 20
	// overflowingBytes makes the segments of batches that overflow large enough not to be merged again.
	overflowingBytes = 96 << 20
)

func share(memory int64, cores int) shares {
	free := max(memory-fixedMemory, workerMemory)
	fit := func(room, each int64, most int) int { return int(max(min(room/each, int64(most)), 1)) }
	s := shares{workers: fit(free, workerMemory, min(cores, maxWorkers)), cores: fit(memory, coreMemory, cores)}
	s.readers = fit(free, readerMemory, s.workers)
	// A batch's lists have room to spare, and the worker and its reader need some memory too.
	each := (free/int64(s.workers) - workerMemory*2/3) / 3
	s.batchBytes, s.segmentBytes, s.documentsBytes = min(each, maxBatchBytes), overflowingBytes, min(2*each, maxBatchBytes/2)
	if s.batchBytes > maxBatchBytes*3/4 {
		s.segmentBytes = s.batchBytes / 8 * 7 // Such a batch is a good segment as it is.
	}
	return s
}
