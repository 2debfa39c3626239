package memory

import (
	"testing"
	"testing/fstest"
)

func TestMachineRoom(t *testing.T) {
	for want, files := range map[float64]map[string]string{
		9216: {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"},
		1307: {
			"proc/self/cgroup":               "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "5000\n",
			"sys/fs/cgroup/a/memory.max":     "2000\n",
			"sys/fs/cgroup/a/memory.current": "1000\n",
			"sys/fs/cgroup/a/memory.stat":    "active_file 7\ninactive_file 300\n",
		},
		650: {
			"sys/fs/cgroup/memory/memory.stat":           "active_file 1\ntotal_active_file 30\ntotal_inactive_file 20\n",
			"proc/self/cgroup":                           "5:cpu:/x\n4:memory:/outside\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "700\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "100\n",
		},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemFree:   1 kB\nMemAvailable:   9 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := machineRoom(root).resident; got != want {
			t.Errorf("%v bytes, want %v", got, want)
		}
	}
}
