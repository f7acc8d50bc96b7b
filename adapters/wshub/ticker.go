package wshub

import (
	"context"

	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// tickerView is a market's latest ticker.
type tickerView struct {
	unsent
	market string
	latest []byte
}

func (v *tickerView) load(ctx context.Context, s Source) error {
	t, err := s.Ticker(ctx, v.market)
	if err == nil {
		v.apply(stream.NewTicker(t))
	}
	return err
}

func (v *tickerView) apply(m stream.Message) bool {
	v.latest = stream.Encode(m)
	v.emit(v.latest)
	return true
}

func (v *tickerView) snapshot() []byte { return v.latest }
