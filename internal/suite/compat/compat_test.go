package compat

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

var seeds = flag.Uint64("seeds", 6, "how many programs to run against each subject")

func TestMain(m *testing.M) { Main(m, driver.OpenFiles, nil) }

func TestAgainstTheReleases(t *testing.T) { release.Each(t, againstRelease) }

func againstRelease(t *testing.T, r release.Release) {
	pair := NewPair(t, r, ".", "internal/suite/compat/driver/files")
	t.Run("same results", func(t *testing.T) { sameResults(t, pair) })
	t.Run("stored data", func(t *testing.T) {
		for seed := range *seeds {
			killed := seed%2 == 1
			t.Run(fmt.Sprintf("seed %d killed %t", seed, killed), func(t *testing.T) {
				t.Parallel()
				pair.Upgrade(t, driver.Stored, Files, 100+seed, killed)
			})
		}
	})
	if r != release.Second {
		return
	}
	for scene := range driver.Scenes {
		t.Run("stored houses/"+scene, func(t *testing.T) {
			t.Parallel()
			pair.upgrade(t, driver.Program{Subject: driver.Stored, Scene: scene}, Files, false)
		})
	}
}

func sameResults(t *testing.T, pair Pair) {
	var mu sync.Mutex
	unseen, programs := features(pair.release), 0
	subjects := []driver.Subject{driver.Book, driver.Bare, driver.Published, driver.Memory, driver.Stored}
	t.Cleanup(func() {
		if programs == len(subjects)*int(*seeds) {
			assert.Empty(t, unseen, "no program came to these")
		}
	})
	for i, subject := range subjects {
		for n := range *seeds {
			program := driver.Program{Subject: subject, Seed: n*10 + uint64(i), Steps: 1200, Tight: n%3 == 2}
			program.Crowds = n%6 == 0
			if subject == driver.Stored {
				program.Steps = 400 // each waits for the disk
			}
			t.Run(fmt.Sprintf("%s seed %d", subject, program.Seed), func(t *testing.T) {
				t.Parallel()
				transcript := pair.Agree(t, program, t.TempDir(), t.TempDir())

				mu.Lock()
				defer mu.Unlock()
				programs++
				unseen = slices.DeleteFunc(unseen, func(text string) bool { return bytes.Contains(transcript, []byte(text)) })
			})
		}
	}
}
