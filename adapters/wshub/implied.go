package wshub

import (
	"context"
	"errors"

	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// kindImplied is a market's depth with the offers that the rest of its question implies.
const kindImplied stream.Kind = "implied"

// impliedView reads its book from the Source whenever a book of the question has changed. One command's
// changes to several books arrive one by one, and a sum of those could show offers that never stood.
// Outside a question it is a depthView.
type impliedView struct {
	depthView
	topic *topic
}

func (v *impliedView) load(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.channel.Key)
	if err != nil {
		return err
	}
	v.topic.hub.watch(v.topic, m.Question, v.loaded)
	return v.check(ctx, s)
}

func (v *impliedView) check(ctx context.Context, s Source) error {
	q := v.topic.question.Load()
	if q == nil {
		v.topic.questionChanged.Store(false)
		return v.depthView.load(ctx, s)
	}
	return refuseUnsupported(v.readWithin(ctx, s, q), "implied depth")
}

// readWithin reads the question, which can be long, only if it may have grown.
func (v *impliedView) readWithin(ctx context.Context, s Source, q *question) error {
	if q.unlisted.Swap(false) {
		listed, err := readQuestion(ctx, s, q.id)
		if err != nil {
			q.relist() // this topic may end before it has tried again
			return err
		}
		v.topic.hub.watchMarkets(q, listed.Markets)
	}
	v.topic.questionChanged.Store(false)
	d, err := calls.ImpliedDepth.Run(ctx, s, calls.DepthArgs{Market: v.channel.Key})
	if err == nil {
		v.become(d)
	}
	return err
}

func (v *impliedView) stale() bool { return v.loaded && v.topic.questionChanged.Load() }

func (v *impliedView) renew(ctx context.Context, s Source) error { return v.check(ctx, s) }

func refuseUnsupported(err error, what string) error {
	if errors.Is(err, calls.ErrUnsupported) {
		return wire.Invalid("channel", "this server has no %s", what)
	}
	return err
}

func (v *impliedView) apply(m stream.Message) bool {
	return v.topic.question.Load() != nil || v.depthView.apply(m)
}
