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
	if err := v.watchQuestion(ctx, s); err != nil {
		return err
	}
	return v.check(ctx, s)
}

// check takes the question, which can be long, to have the markets that it had.
func (v *impliedView) check(ctx context.Context, s Source) error {
	v.topic.questionChanged.Store(false)
	if v.topic.question.Load() == nil {
		return v.depthView.load(ctx, s)
	}
	d, err := calls.ImpliedDepth.Run(ctx, s, calls.DepthArgs{Market: v.channel.Key})
	if err == nil {
		v.become(d)
	}
	return refuseUnsupported(err)
}

func (v *impliedView) stale() bool { return v.loaded && v.topic.questionChanged.Load() }

func (v *impliedView) renew(ctx context.Context, s Source) error { return v.check(ctx, s) }

func (v *impliedView) watchQuestion(ctx context.Context, s Source) error {
	hub := v.topic.hub
	m, err := s.Market(ctx, v.channel.Key)
	if err != nil || !v.loaded && hub.watchKnown(v.topic, m.Question) {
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
	hub.watch(v.topic, m.Question, markets)
	return nil
}

func refuseUnsupported(err error) error {
	if errors.Is(err, calls.ErrUnsupported) {
		return wire.Invalid("channel", "this server has no implied depth")
	}
	return err
}

func (v *impliedView) apply(m stream.Message) bool {
	return v.topic.question.Load() != nil || v.depthView.apply(m)
}
