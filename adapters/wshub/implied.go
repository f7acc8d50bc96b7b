package wshub

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// kindImplied is a market's depth with the offers that the rest of its question implies.
const kindImplied stream.Kind = "implied"

// pausePerReader spaces the reads of implied books, so that those of one question together ask the
// Source no more often than this, however many are followed.
const pausePerReader = 10 * time.Millisecond

// impliedView reads its book from the Source whenever a book of the question has changed. One command's
// changes to several books arrive one by one, and a sum of those could show offers that never stood.
// Outside a question it is a depthView.
type impliedView struct {
	depthView
	markets []string // of its question
	stale   bool     // a book of the question has changed since the last load
}

func (v *impliedView) load(ctx context.Context, s Source) error {
	if err := v.loadQuestion(ctx, s); err != nil {
		return err
	}
	return v.check(ctx, s)
}

// check takes the question, which can be long, to have the markets that it had.
func (v *impliedView) check(ctx context.Context, s Source) error {
	if v.markets == nil {
		v.stale = false
		return v.depthView.load(ctx, s)
	}
	d, err := calls.ImpliedDepth.Run(ctx, s, calls.DepthArgs{Market: v.channel.Key})
	if err == nil {
		v.become(d)
		v.stale = false
	}
	return refuseUnsupported(err)
}

func (v *impliedView) loadQuestion(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.channel.Key)
	if err != nil {
		return err
	}
	var markets []string
	if m.Question != "" {
		q, err := calls.Question.Run(ctx, s, calls.QuestionArgs{Question: m.Question})
		if err != nil {
			return refuseUnsupported(err)
		}
		for _, m := range q.Markets {
			markets = append(markets, m.ID)
		}
	}
	v.markets = markets
	return nil
}

func refuseUnsupported(err error) error {
	if errors.Is(err, calls.ErrUnsupported) {
		return wire.Invalid("channel", "this server has no implied depth")
	}
	return err
}

func (v *impliedView) apply(m stream.Message) bool {
	if v.markets == nil {
		return m.Channel().Key != v.channel.Key || v.depthView.apply(m)
	}
	v.stale = true
	return true
}

// reread brings an implied book up to date, and reports whether it had to be.
func (t *topic) reread() bool {
	v, ok := t.view.(*impliedView)
	return ok && v.stale && t.check()
}

// rereadPause returns how long the implied book of a question's market waits between reads.
func (t *topic) rereadPause() time.Duration {
	if t.watched == nil {
		return 0
	}
	t.hub.mu.RLock()
	defer t.hub.mu.RUnlock()
	return time.Duration(len(t.hub.readers[t.input])) * pausePerReader
}

// watchQuestion has an implied book's topic hear of changes to the other books of its question.
func (t *topic) watchQuestion() {
	v, ok := t.view.(*impliedView)
	if !ok || slices.Equal(v.markets, t.watched) {
		return
	}
	t.watched = v.markets
	for _, market := range v.markets {
		input, changed := stream.Channel{Kind: stream.KindDepth, Key: market}, &stream.Depth{Market: market}
		if !t.hub.addInput(t, input) {
			continue
		}
		if feed := t.hub.options.Feed; feed != nil {
			t.unwatch = append(t.unwatch, feed.Subscribe(input.String(), func([]byte) { t.post(changed) }))
		} else {
			t.post(changed) // as it may have since it was read
		}
	}
}
