package storetest_test

import (
	"testing"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/storetest"
)

func TestMemoryStore(t *testing.T) {
	storetest.Run(t, func(*testing.T) storetest.Opener {
		store := crossbook.NewMemoryStore()
		return func() (crossbook.Store, error) { return store, nil }
	})
}

func TestFileStore(t *testing.T) {
	for name, options := range map[string][]crossbook.FileOption{
		"Default":       nil,
		"SmallSegments": {crossbook.SegmentSize(1000)},
		"Standby":       {crossbook.SegmentSize(2000), crossbook.FollowOnly()},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			storetest.Run(t, func(t *testing.T) storetest.Opener {
				dir := t.TempDir()
				return func() (crossbook.Store, error) { return crossbook.OpenFileStore(dir, options...) }
			})
		})
	}
}
