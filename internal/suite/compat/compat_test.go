package compat

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

var seeds = flag.Uint64("seeds", 6, "how many programs to run against each subject")

func TestMain(m *testing.M) { Main(m, driver.OpenFiles) }

var files = Storage{
	Empty: func(t *testing.T) string { return t.TempDir() },
	Copy: func(t *testing.T, folder string) string {
		duplicate := t.TempDir()
		require.NoError(t, os.CopyFS(duplicate, os.DirFS(folder)))
		return duplicate
	},
}

func TestAgainstTheRelease(t *testing.T) {
	pair := NewPair(t, ".", "internal/suite/compat/driver/files")
	t.Run("same results", func(t *testing.T) { sameResults(t, pair) })
	t.Run("stored data", func(t *testing.T) {
		for seed := range *seeds {
			killed := seed%2 == 1
			t.Run(fmt.Sprintf("seed %d killed %t", seed, killed), func(t *testing.T) {
				t.Parallel()
				pair.Upgrade(t, files, 100+seed, killed)
			})
		}
	})
}

func sameResults(t *testing.T, pair Pair) {
	var mu sync.Mutex
	unseen, programs := features(), 0
	subjects := []driver.Subject{driver.Book, driver.Bare, driver.Published, driver.Memory, driver.Stored}
	t.Cleanup(func() {
		if programs == len(subjects)*int(*seeds) {
			assert.Empty(t, unseen, "no program came to these")
		}
	})
	for i, subject := range subjects {
		for n := range *seeds {
			program := driver.Program{Subject: subject, Seed: n*10 + uint64(i), Steps: 1200, Tight: n%3 == 2}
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

// features returns text that the transcripts hold if the programs reach all that they should.
func features() (texts []string) {
	for format, words := range map[string][]string{
		`"kind":"%s"`:   append(releasedKinds(), "transfer", "mint", "merge", "spot", "binary"),
		`"reason":"%s"`: {"requested", "unfilled", "self_trade", "budget", "expired", "heartbeat", "settled", "requoted"},
		`"status":"%s"`: {"open", "halted", "closed", "settled", "pending", "partial", "filled", "cancelled"},
		`"is":["%s"`: {
			"invalid input", "asset not found", "market not found", "order not found", "conflict",
			"insufficient funds", "post-only order would cross the book", "fill-or-kill order cannot be filled",
			"market is not open", "limit exceeded", "engine is a follower and takes no commands", "closed",
		},
		`"shortfall":"%s"`: {"funds"},
	} {
		for _, word := range words {
			texts = append(texts, fmt.Sprintf(format, word))
		}
	}
	return texts
}
