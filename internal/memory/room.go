package memory

import (
	"math"
	"runtime/metrics"
)

// room is the bytes that the process can still take.
type room struct {
	resident, swap float64 // by the machine and the control groups
	mapped         float64 // by the limits on its address space
	piece          float64 // of those, in one array
	objects        float64 // that the heap holds, garbage included
}

// slack covers the small allocations between two looks, and the runtime's own.
const slack = 3 * between

// look returns the room. Garbage counts as used, since a large allocation does not
// wait for the collector. The exception is a program that has a memory limit within
// what is resident, and so may always run near it. A pessimist makes none.
func look(pessimist bool) room {
	heap := []metrics.Sample{
		{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/gomemlimit:bytes"},
	}
	metrics.Read(heap)
	bytes := func(i int) float64 { return float64(heap[i].Value.Uint64()) }
	free, idle, objects, live, limit := bytes(0), bytes(0)+bytes(1), bytes(2), bytes(3), bytes(4)
	r := system()
	r.objects = objects
	if r.resident += free; !pessimist && limit <= r.resident+objects+slack {
		r.resident += max(objects-live, 0)
	}
	// The runtime never unmaps its heap. The idle part of it lies in holes, of which
	// the largest is taken to be half.
	unmapped := max(r.mapped-slack, 0)
	r.resident, r.mapped, r.piece = r.resident-slack, r.mapped-slack+idle*3/4, max(unmapped, idle/2)
	return r
}

// Ceiling returns the bytes beyond which the runtime should not let its memory grow.
func Ceiling() int64 {
	used := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(used)
	r := look(true)
	return int64(min(float64(used[0].Value.Uint64()-used[1].Value.Uint64())+0.95*max(min(r.resident+r.swap, r.mapped), 0), math.MaxInt64/2))
}
