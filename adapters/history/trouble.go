package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/guard"
)

// logEvery is how often trouble that lasts is logged.
const logEvery = time.Minute

// trouble is what is wrong with a Follower's History.
type trouble struct {
	failure    error  // why recording has stopped, until it goes on
	inOpening  bool   // it came before the History was ready for events
	damage     error  // that a read or a check has found; recording may still work
	renewal    string // how to get a new History, once that has been asked
	serving    bool   // the host has the Engine, and so hears of trouble only by the log
	logged     time.Time
	complained bool // the log's last word is of trouble
}

// journalError is the journal's fault, and not the History's.
type journalError struct{ error }

func (e journalError) Unwrap() error { return e.error }

func inJournal(err error) bool {
	_, found := errors.AsType[journalError](err)
	return found
}

// damaged reports whether an error means that the History is.
func damaged(err error) bool { return errors.Is(err, crossbook.ErrCorrupt) && !inJournal(err) }

// mistaken reports whether an error means that the History is not the one for this journal and release.
func mistaken(err error) bool {
	return !inJournal(err) &&
		(errors.Is(err, crossbook.ErrInvalid) || errors.Is(err, crossbook.ErrNotStored) || errors.Is(err, crossbook.ErrNewerFormat))
}

// unavailable returns what anybody may be told of a failure.
func unavailable(cause error) error {
	switch {
	case damaged(cause):
		return fmt.Errorf("%w: it is damaged", ErrUnavailable)
	case mistaken(cause):
		return fmt.Errorf("%w: it does not fit the journal", ErrUnavailable)
	case inJournal(cause):
		return fmt.Errorf("%w: the journal cannot be read", ErrUnavailable)
	}
	return fmt.Errorf("%w: its database fails", ErrUnavailable)
}

func (t *trouble) adviceOn(cause error) string {
	if damaged(cause) && t.renewal != "" {
		return "stop the process and " + t.renewal
	}
	return "the log has the cause"
}

// openingFault returns the failure, if it kept the History from being ready for events.
func (f *Follower) openingFault() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.inOpening {
		return f.failure
	}
	return nil
}

// report logs whatever is wrong, unless it did lately. Only the goroutine that records calls it.
func (f *Follower) report(ctx context.Context) {
	f.mu.Lock()
	t := f.trouble
	f.mu.Unlock()
	cause := cmp.Or(t.failure, t.damage)
	if cause == nil || !t.serving || time.Since(t.logged) < logEvery {
		return
	}
	details := []any{"error", cause}
	if damaged(cause) {
		t.renewal = renewal(ctx, f.store, "delete the history to have it rebuilt, since the journal is whole")
		details = append(details, "advice", t.adviceOn(cause))
	}
	f.logger.Error("crossbook: the history has failed; trading goes on, and the journal is not pruned", details...)
	f.update(func() { f.renewal, f.logged, f.complained = t.renewal, time.Now(), true })
}

// renewal says how to replace a History. It returns ifWhole only if it has just read the
// whole journal, which it gives up on after a moment.
func renewal(ctx context.Context, store crossbook.Store, ifWhole string) string {
	const restore = "restore the history from a backup of this journal, or move it aside and keep it: "
	ctx, cancel := context.WithTimeout(ctx, 250*time.Millisecond)
	defer cancel()
	for _, err := range store.Read(ctx, 1) {
		switch {
		case errors.Is(err, crossbook.ErrNotStored):
			return restore + "the journal has been pruned, so a new one would lack all orders, trades and statements before the oldest snapshot"
		case errors.Is(err, crossbook.ErrCorrupt):
			return restore + "the journal is damaged, so a new one would lack everything after the damage"
		case err != nil:
			return "move the history aside, and keep it until a new one has been rebuilt from the journal"
		}
	}
	return ifWhole
}

// noteDamage has damage show in the Status, and wakes the recorder to log it.
func (f *Follower) noteDamage(err error) {
	f.update(func() { f.damage = err })
	f.wake()
}

// lookForDamage has a History check itself in the background, if it can, so that damage which no query
// has met is found before the journal is pruned. It gives up after a few seconds, since a long read
// holds up SQLite's checkpoints.
func (f *Follower) lookForDamage(ctx context.Context, h History) (stop func()) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	var looking sync.WaitGroup
	if h, ok := h.(interface{ Verify(context.Context) error }); ok && !f.lent {
		looking.Go(func() {
			if err := guard.Call(func() error { return h.Verify(ctx) }); damaged(err) {
				f.noteDamage(err)
			}
		})
	}
	return func() {
		cancel()
		looking.Wait()
	}
}
