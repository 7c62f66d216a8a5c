package sweep

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Cores returns a group that runs so many things at once, or one on each core if that is zero.
func Cores(ctx context.Context, n uint16) (*errgroup.Group, context.Context) {
	group, ctx := errgroup.WithContext(ctx)
	if group.SetLimit(runtime.GOMAXPROCS(0)); n > 0 {
		group.SetLimit(int(n))
	}
	return group, ctx
}

// Run does the jobs on that many Cores, and saves each result as it comes. It
// calls finished after each, one call at a time. After a job fails it starts no
// more, and lets those under way end.
func (s *Store) Run(ctx context.Context, jobs []Job, cores uint16, finished func(done int)) error {
	group, unfailed := Cores(ctx, cores)
	var mu sync.Mutex
	done := 0
	for _, j := range jobs {
		group.Go(func() error {
			if err := unfailed.Err(); err != nil {
				return err
			}
			line, err := j.run(ctx)
			if err != nil {
				return fmt.Errorf("%s: %w", j.name, err)
			}
			mu.Lock()
			defer mu.Unlock()
			if err := s.addLine(line, true); err != nil {
				return fmt.Errorf("saving a result: %w", err)
			}
			done++
			finished(done)
			return nil
		})
	}
	return group.Wait()
}
