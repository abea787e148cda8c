// Package parallel spreads loops over the processors that GOMAXPROCS allows.
//
// A loop is cut into blocks whose bounds depend on its length alone, and the
// first failing block's error is the one returned, so no result depends on the
// number of threads.
package parallel

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"sync/atomic"
)

// Blocks returns how many blocks of the given size cover n items.
func Blocks(n, size int) int { return (n + size - 1) / size }

// Each calls work for every block [from, to) of n items.
func Each(n, size int, work func(from, to int)) {
	var next atomic.Int64
	run := func() {
		for {
			from := int(next.Add(1)-1) * size
			if from >= n {
				return
			}
			work(from, min(from+size, n))
		}
	}
	var waits []func()
	for range min(runtime.GOMAXPROCS(0), Blocks(n, size)) - 1 {
		waits = append(waits, Go(run))
	}
	run()
	for _, wait := range waits {
		wait()
	}
}

// Gather returns the entries of an array at the given places. An empty array, which stands for an absent one, gives nil.
func Gather[T any, I int32 | uint32](from []T, places []I) []T {
	if len(from) == 0 {
		return nil
	}
	out := make([]T, len(places))
	Each(len(places), 1<<16, func(start, end int) {
		for i, place := range places[start:end] {
			out[start+i] = from[place]
		}
	})
	return out
}

// Ascending returns the places 0 to n-1.
func Ascending(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// Inverse returns the place in a list of each number below n that it holds.
func Inverse(list []int32, n int) []int32 {
	places := make([]int32, n)
	for place, x := range list {
		places[x] = int32(place)
	}
	return places
}

// For is Each for work that can fail or be cancelled. Blocks after a failed one may be left out.
func For(ctx context.Context, n, size int, work func(from, to int) error) error {
	if n > 0 && n <= size && ctx.Err() == nil {
		return work(0, n)
	}
	failures := make([]error, Blocks(n, size))
	var failedAt atomic.Int64 // the start of some block that has failed, or n
	failedAt.Store(int64(n))
	Each(n, size, func(from, to int) {
		if int64(from) > failedAt.Load() {
			return
		}
		err := ctx.Err()
		if err == nil {
			err = work(from, to)
		}
		if err != nil {
			failures[from/size] = err
			failedAt.Store(int64(from))
		}
	})
	return cmp.Or(failures...)
}

// Write has format append the text of each block to a buffer, and writes the buffers in order, while the next ones are made.
func Write(ctx context.Context, w io.Writer, n, size int, format func(out []byte, from, to int) []byte) error {
	batch := 4 * runtime.GOMAXPROCS(0)
	making, made := make([][]byte, batch), make([][]byte, batch)
	for start, ready := 0, 0; start < n || ready > 0; start += size * batch {
		count := max(0, min(n-start, size*batch))
		var errFormat, errWrite error
		wait := Go(func() {
			errFormat = For(ctx, count, size, func(from, to int) error {
				making[from/size] = format(making[from/size][:0], start+from, start+to)
				return nil
			})
		})
		for i := 0; i < ready && errWrite == nil; i++ {
			_, errWrite = w.Write(made[i])
		}
		wait()
		if err := cmp.Or(errWrite, errFormat); err != nil {
			return err
		}
		making, made, ready = made, making, Blocks(count, size)
	}
	return nil
}
