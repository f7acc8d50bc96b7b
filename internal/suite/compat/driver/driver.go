// Package driver runs a seeded program against crossbook and prints every result.
//
// It is compiled against the released commits as well as today's code, so it may import only the
// standard library, decimal and the first release's API. The files named second*.go are left out of
// that release's build, and may use the second's. A program picks its next call from its seed and
// from what the Engine has answered, so two builds that answer alike run the same program.
package driver

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	cb "github.com/crossbook-go/crossbook"
)

// Variable is the environment variable that holds the Program to run, as JSON.
const Variable = "CROSSBOOK_DRIVER"

// Subject is what a program runs against.
type Subject string

// The subjects.
const (
	Book      Subject = "orderbook"
	Bare      Subject = "bare"      // an Engine with no Store and no Publisher
	Published Subject = "published" // an Engine with only a Publisher
	Memory    Subject = "memory"    // an Engine with a Publisher and a MemoryStore
	Stored    Subject = "stored"    // an Engine with a Publisher and the Store at Program.Place
	Recorded  Subject = "recorded"  // the same, and the History there
)

// Program says what to run.
type Program struct {
	Release int // whose API it uses, counted from 1
	Subject Subject
	Seed    uint64
	Steps   int
	Avoid   []Input
	// Tight sets Limits, and a Retention, low enough to be met.
	Tight bool
	// Crowds adds books and payouts that are too large for one slice. The first release has no slices.
	Crowds bool
	// Scene, if set, names the one of Scenes that the program begins with.
	Scene string
	// Place is where the Stored and Recorded subjects keep their data.
	Place string
	// Earlier is a file with the transcript of the program that left data at Place. This program
	// reads that data, retries some of that program's requests, and trades on.
	Earlier string
	// Dismiss ends the program once it has read that data and taken over. It audits, switches off the houses
	// whose state it is to avoid, and dies without closing.
	Dismiss bool
	// Killed says that the earlier program did not close.
	Killed bool
}

// Opener opens the Store at a place, for a leader or for a follower.
type Opener func(place string, follow bool) (cb.Store, error)

// OpenFiles is the Opener of a FileStore. Its segments are small, so that there are many.
func OpenFiles(folder string, follow bool) (cb.Store, error) {
	options := []cb.FileOption{cb.SegmentSize(8 << 10)}
	if follow {
		options = append(options, cb.FollowOnly())
	}
	return cb.OpenFileStore(folder, options...)
}

var ctx = context.Background()

// Main runs the Program in the environment, prints its transcript, and ends the process. Only the
// Recorded subject needs openHistory.
func Main(open Opener, openHistory HistoryOpener) {
	var p Program
	must(json.Unmarshal([]byte(os.Getenv(Variable)), &p))
	out := newTranscript(os.Stdout)
	func() {
		defer out.flush() // also after a panic, to show what led to it
		if p.Subject == Book {
			runBook(p, out)
		} else {
			runEngine(p, out, open, openHistory)
		}
	}()
	os.Exit(0)
}

// must is for what no program should see fail.
func must(err error) {
	if err != nil {
		panic(fmt.Sprint("driver: ", err))
	}
}

func get[T any](value T, err error) T {
	must(err)
	return value
}
