package explorer

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// grain is the number of items that a worker takes at once. Waking another
// goroutine costs about as much as that many cheap items.
const grain = 32

// parallel calls do for each i below n. A worker's panic becomes the caller's,
// who can then recover from it.
func parallel(workers, n int, do func(worker, i int)) {
	var taken atomic.Int64
	work := func(worker int) {
		for {
			end := int(taken.Add(grain))
			if end-grain >= n {
				return
			}
			for i := end - grain; i < min(end, n); i++ {
				do(worker, i)
			}
		}
	}
	if workers = min(workers, n/grain); workers <= 1 {
		work(0)
		return
	}
	var group errgroup.Group
	for worker := range workers {
		group.Go(func() (err error) {
			defer func() {
				if r := recover(); r != nil {
					err = fmt.Errorf("%v\n%s", r, debug.Stack())
				}
			}()
			work(worker)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		panic(err)
	}
}
