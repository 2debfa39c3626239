package memory

import (
	"io/fs"
	"math"
	"math/bits"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// system returns what the machine, the control groups and the resource limits leave.
func system() room {
	const (
		arena = 64 << 20 // in which the runtime reserves addresses
		stack = 8 << 20  // of a thread, in a program with C
	)
	root := os.DirFS("/")
	r := machineRoom(root)
	r.mapped = math.MaxInt
	for resource, used := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur == unix.RLIM_INFINITY && bits.UintSize == 64 {
			continue
		}
		kB, _ := number(read(root, "proc/self/status"), used)
		left := min(float64(limit.Cur), 0.75*math.MaxUint) - 1024*kB
		if resource == unix.RLIMIT_AS {
			left -= arena
		}
		if runtime.NumCgoCall() > 0 {
			left -= stack * float64(runtime.GOMAXPROCS(0))
		}
		r.mapped = min(r.mapped, left)
	}
	return r
}

// machineRoom returns what is left of the machine and of each control group above the
// process. Pages of files count as free, since the kernel reclaims them.
func machineRoom(root fs.FS) room {
	r, info := room{resident: 1 << 42}, read(root, "proc/meminfo")
	if kB, ok := number(info, "MemAvailable:"); ok {
		swap, _ := number(info, "SwapFree:")
		r.resident, r.swap = 1024*kB, 1024*swap
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		limit, usage, prefix := "memory.max", "memory.current", ""
		if controller == "memory" {
			limit, usage, prefix = "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
		} else if controller != "" {
			continue
		}
		mount := path.Join("sys/fs/cgroup", controller)
		for dir := path.Join(mount, path.Join("/", group)); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if most, ok := number(read(root, path.Join(dir, limit)), ""); ok && most < 1<<60 {
				used, _ := number(read(root, path.Join(dir, usage)), "")
				stat := read(root, path.Join(dir, "memory.stat"))
				active, _ := number(stat, prefix+"active_file ")
				inactive, _ := number(stat, prefix+"inactive_file ")
				left := most - used + active + inactive
				r.resident, r.swap = min(r.resident, left), min(r.swap, max(left-r.resident, 0))
			}
		}
	}
	return r
}

// read returns the text of a file, which is empty if there is none.
func read(root fs.FS, file string) string {
	text, _ := fs.ReadFile(root, file)
	return string(text)
}

// number returns the number after key, which starts a line of the text.
func number(text, key string) (float64, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			x, err := strconv.ParseUint(digits, 10, 64)
			return float64(x), err == nil
		}
	}
	return 0, false
}
