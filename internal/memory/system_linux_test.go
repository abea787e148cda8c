package memory

import (
	"testing"
	"testing/fstest"
)

func TestWhatTheSystemLeaves(t *testing.T) {
	const meminfo = "MemTotal: 100 kB\nMemFree: 1 kB\nMemAvailable: 30 kB\nSwapTotal: 50 kB\nSwapFree: 5 kB\n"
	for name, c := range map[string]struct {
		files       map[string]string
		free, limit int64
	}{
		"others hold most of the machine": {nil, 35 << 10, 150 << 10},
		"a parent is fuller": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "700\n", "sys/fs/cgroup/a/b/memory.stat": "anon 100\n",
			"sys/fs/cgroup/a/memory.max": "900\n", "sys/fs/cgroup/a/memory.stat": "anon 500\nfile 300\nshmem 50\n",
		}, 350, 900},
		"memory.high": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n", "sys/fs/cgroup/memory.high": "600\n"}, 600, 600},
		"version 1 in a container": {map[string]string{
			"proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/x\n", "sys/fs/cgroup/x/memory.max": "1\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "500\n", "sys/fs/cgroup/memory/memory.stat": "rss 1\ntotal_rss 200\ntotal_cache 250\n",
		}, 300, 500},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte(meminfo)}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := tightest(systemBudgets(root, limitedGroups(root))...); got.Free != c.free || got.Limit != c.limit {
			t.Errorf("%s: %+v, want %d of %d", name, got, c.free, c.limit)
		}
	}
}

func TestNoMachineHasAnExabyte(t *testing.T) {
	if Need(1<<60, "it") == nil {
		t.Error("an exabyte fits")
	}
}
