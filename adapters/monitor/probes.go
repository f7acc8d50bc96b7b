package monitor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

const (
	readyTimeout = 2 * time.Second
	// checkInterval is the least time between two checks of readiness, which take the Engine's lock
	// and may call a server.
	checkInterval = 20 * time.Millisecond
	// usualLag is how far behind a History may be without a word from the probes.
	usualLag = 2 * time.Second
)

var (
	errBacklog   = errors.New("orders are refused until the Publisher has caught up: the log says what holds it up")
	errNoHistory = errors.New("this process records no history: ask the one that has the Engine")
)

// Health answers 503 if the process needs a restart, because its Engine has stopped, and otherwise 200.
// The body is "ok" if all is well. Trouble with the History is told in the body, but does not fail it.
func (p Process) Health() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { p.answer(w, p.stopped()) })
}

// Readiness is like Health, but also answers 503 while orders are refused for a full backlog, or Ready
// fails. With the query ?history it does so too unless the History is sound and up to date.
//
// However many ask, it checks at most 50 times a second.
func (p Process) Readiness() http.Handler {
	ready := shared(p.ready)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		failure := ready()
		if failure == nil && r.URL.Query().Has("history") {
			failure = errNoHistory
			if p.History != nil {
				failure = p.historyTrouble()
			}
		}
		p.answer(w, failure)
	})
}

func (p Process) answer(w http.ResponseWriter, failure error) {
	w.Header().Set("Cache-Control", "no-store")
	if failure != nil {
		http.Error(w, failure.Error(), http.StatusServiceUnavailable)
		return
	}
	state := "ok"
	if trouble := p.historyTrouble(); trouble != nil {
		state = "trading goes on, but " + trouble.Error()
	}
	_, _ = fmt.Fprintln(w, state) // fails only if the sender has gone
}

func (p Process) stopped() error {
	if p.Engine != nil && p.Engine.Err() != nil {
		return crossbook.ErrStopped // whose cause may name a file or a server
	}
	return nil
}

func (p Process) ready() error {
	if p.Ready != nil {
		ctx, cancel := context.WithTimeout(context.Background(), readyTimeout)
		defer cancel()
		if err := p.Ready(ctx); err != nil {
			return err
		}
	}
	if err := p.stopped(); err != nil {
		return err
	}
	if p.Engine != nil && p.Engine.Stats().BacklogFull {
		return errBacklog
	}
	return nil
}

func (p Process) historyTrouble() error {
	if p.History == nil {
		return nil
	}
	return troubleIn(p.History.Status())
}

// troubleIn says how far behind a History is and what to do, unless all is well with it.
func troubleIn(s history.Status) error {
	behind := fmt.Sprintf("%d events and %s behind", s.Journal-s.Recorded, s.Lag.Round(time.Second))
	switch {
	case s.Err != nil:
		return fmt.Errorf("%w (it is %s)", s.Err, behind)
	case s.Rebuilding:
		return fmt.Errorf("the history is being read from the journal, and is %s: wait for it to catch up", behind)
	case s.Lag > usualLag:
		return fmt.Errorf("the history is %s: if that lasts, give its database a faster disk or less other work", behind)
	}
	return nil
}

// shared runs check at most once in checkInterval, for all who are waiting by then.
func shared(check func() error) func() error {
	var checks singleflight.Group
	var last time.Time
	return func() error {
		_, err, _ := checks.Do("", func() (any, error) {
			time.Sleep(time.Until(last.Add(checkInterval)))
			last = time.Now()
			return nil, check()
		})
		return err
	}
}
