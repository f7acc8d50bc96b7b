package wshub

import (
	"bytes"
	"context"

	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// outcomesView is a question's title and markets. A QuestionState has no number to tell old news by, so
// any news has it read again.
type outcomesView struct {
	unsent
	question string
	latest   []byte
	outdated bool
}

func (v *outcomesView) load(ctx context.Context, s Source) error {
	q, err := readQuestion(ctx, s, v.question)
	if err != nil {
		return refuseUnsupported(err, "questions")
	}
	v.outdated = false
	if text := stream.Encode(q); !bytes.Equal(text, v.latest) {
		v.latest = text
		v.emit(text)
	}
	return nil
}

func (v *outcomesView) apply(stream.Message) bool {
	v.outdated = true
	return true
}

func (v *outcomesView) stale() bool { return v.outdated }

func (v *outcomesView) renew(ctx context.Context, s Source) error { return v.load(ctx, s) }

func (v *outcomesView) snapshot() []byte { return v.latest }

func readQuestion(ctx context.Context, s Source, id string) (*stream.Question, error) {
	state, err := calls.Question.Run(ctx, s, calls.QuestionArgs{Question: id})
	q := &stream.Question{ID: id, Title: new(state.Title)}
	for _, m := range state.Markets {
		q.Markets = append(q.Markets, m.ID)
	}
	return q, err
}
