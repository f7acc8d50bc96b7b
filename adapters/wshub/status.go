package wshub

import (
	"bytes"
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// statusView is a market's status and terms.
type statusView struct {
	unsent
	market        string
	status        crossbook.MarketStatus
	latest, terms []byte
}

func (v *statusView) load(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.market)
	if err != nil {
		return err
	}
	v.setTerms(stream.NewTerms(&m.Market))
	v.set(stream.NewStatus(crossbook.StatusChange{
		Market: m.ID, Status: m.Status, YesValue: m.YesValue, Voided: m.Voided, Refunded: m.Refunded, Announced: m.Announced,
	}))
	return nil
}

// apply has no number to tell an old change by, since a MarketState has none. An old halt, preopen or
// resumption is put right by the changes that follow. A change that would reopen a closed market, or
// correct its result, is taken only from the Source. A refund is the last word, even on a settled market.
func (v *statusView) apply(m stream.Message) bool {
	if terms, ok := m.(*stream.Terms); ok {
		v.setTerms(terms)
	}
	s, isStatus := m.(*stream.Status)
	switch {
	case !isStatus:
	case !hasClosed(v.status), s.Refunded, s.Status == crossbook.MarketSettled && v.status == crossbook.MarketClosed:
		v.set(s)
	case v.status == crossbook.MarketClosed:
		return bytes.Equal(stream.Encode(s), v.latest)
	}
	return true
}

func hasClosed(s crossbook.MarketStatus) bool {
	return s == crossbook.MarketClosed || s == crossbook.MarketSettled
}

func (v *statusView) set(s *stream.Status) {
	if text := stream.Encode(s); !bytes.Equal(text, v.latest) {
		v.status, v.latest = s.Status, text
		v.emit(text)
	}
}

// setTerms tells subscribers of terms that differ from the last. The first are only for comparing.
func (v *statusView) setTerms(t *stream.Terms) {
	text := stream.Encode(t)
	if v.terms != nil && !bytes.Equal(text, v.terms) {
		v.emit(text)
	}
	v.terms = text
}

func (v *statusView) snapshot() []byte { return v.latest }

// newsView passes on what the status channels of all markets carry, and remembers none of it.
type newsView struct {
	unsent
	loaded bool
}

func (v *newsView) load(context.Context, Source) error {
	if v.loaded {
		v.emit([]byte(`{"stream":"status@","data":{"e":"gap"}}`))
	}
	v.loaded = true
	return nil
}

func (v *newsView) apply(m stream.Message) bool {
	v.emit(stream.Encode(m))
	return true
}

func (*newsView) snapshot() []byte { return nil }
