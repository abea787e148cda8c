package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// arena is the step by which the runtime takes address space.
const arena = 64 << 20

// mappingBudgets returns the budgets under the limits that count what is mapped, whether or not it is used.
func mappingBudgets(heap usage) []Budget {
	space, data := resourceLimit(syscall.RLIMIT_AS), resourceLimit(syscall.RLIMIT_DATA)
	if min(space, data) == math.MaxInt64 {
		return nil
	}
	mapped, writable := mappings(heap)
	return []Budget{
		{Free: max(space-mapped-arena, 0) + heap.idle, Limit: space, Source: "ulimit -v"},
		{Free: data - writable + min(heap.idle, writable), Limit: data, Source: "ulimit -d"},
	}
}

func resourceLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}

// mappings returns the sizes of the address space and of its writable part.
func mappings(heap usage) (mapped, writable int64) {
	var other int64
	text, _ := os.ReadFile("/proc/self/statm") // without it, the scan fails
	if _, err := fmt.Sscan(string(text), &mapped, &other, &other, &other, &other, &writable); err != nil {
		return heap.used + heap.idle, heap.used + heap.idle
	}
	page := int64(os.Getpagesize())
	return mapped * page, writable * page
}

// residentBudgets returns the budgets under the limits past which the system kills or stalls a process.
func residentBudgets() []Budget { return systemBudgets(os.DirFS("/"), ownGroups()) }

var ownGroups = sync.OnceValue(func() []group { return limitedGroups(os.DirFS("/")) })

func systemBudgets(root fs.FS, groups []group) []Budget {
	machine := under(math.MaxInt64/2, 0, "the machine's memory")
	if kB := readTable(root, "proc/meminfo"); kB["MemAvailable:"] > 0 {
		machine.Limit = (kB["MemTotal:"] + kB["SwapTotal:"]) << 10
		machine.Free = (kB["MemAvailable:"] + kB["SwapFree:"]) << 10
	}
	budgets := []Budget{machine}
	for _, g := range groups {
		// Cached files make way, so only anonymous and shared memory is held. Version 1 has the totals.
		stat := readTable(root, path.Join(g.folder, "memory.stat"))
		held := max(stat["anon"]+stat["shmem"], stat["total_rss"]+stat["total_shmem"])
		budgets = append(budgets, under(g.limit, held, "the container's"))
	}
	return budgets
}

// readTable reads lines that start with a key and a number. A missing file has none.
func readTable(root fs.FS, name string) map[string]int64 {
	table := map[string]int64{}
	text, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 {
			table[fields[0]], _ = strconv.ParseInt(fields[1], 10, 64)
		}
	}
	return table
}

// group is a control group with a limit on its memory.
type group struct {
	folder string
	limit  int64
}

// limitedGroups returns those among the process's control group and the ones above it that have a limit.
func limitedGroups(root fs.FS) (groups []group) {
	const none = 1 << 60                              // version 1 writes a number above this for no limit
	lines, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, there are none
	for line := range strings.Lines(string(lines)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, own, _ := strings.Cut(line, ":")
		if controllers != "" && !strings.Contains(controllers, "memory") {
			continue
		}
		for name := path.Join("/", own); ; name = path.Dir(name) {
			g := group{path.Join("sys/fs/cgroup", controllers, name), none}
			for _, file := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
				text, _ := fs.ReadFile(root, path.Join(g.folder, file)) // a container sees only its own
				if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
					g.limit = min(g.limit, limit)
				}
			}
			if g.limit < none {
				groups = append(groups, g)
			}
			if name == "/" {
				break
			}
		}
	}
	return groups
}
