// Package machine measures the memory that this process may use, and spells sizes.
package machine

import (
	"os"
	"strconv"
	"strings"
	"sync"
)

// assumedMemory stands in where the system does not tell.
const assumedMemory = 16 << 30

// Memory returns the bytes of physical memory, or the container's limit if lower.
var Memory = sync.OnceValue(func() int64 {
	total := physicalMemory()
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, err := os.ReadFile(path)
		if err != nil {
			continue
		}
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
			total = min(total, limit)
		}
	}
	return total
})
