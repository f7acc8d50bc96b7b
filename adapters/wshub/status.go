package wshub

import (
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// statusView is a market's status.
type statusView struct {
	unsent
	market string
	status crossbook.MarketStatus
	latest []byte
}

func (v *statusView) load(ctx context.Context, s Source) error {
	m, err := s.Market(ctx, v.market)
	if err == nil && m.Status != v.status {
		v.set(stream.NewStatus(crossbook.StatusChange{Market: m.ID, Status: m.Status, YesValue: m.YesValue}))
	}
	return err
}

// apply has no number to tell an old change by, since a MarketState has none. One that would reopen
// a closed market is certainly old; a halt or resumption is put right by the changes that follow.
func (v *statusView) apply(m stream.Message) bool {
	if s := m.(*stream.Status); s.Status > v.status || s.Status == crossbook.MarketOpen && v.status == crossbook.MarketHalted {
		v.set(s)
	}
	return true
}

func (v *statusView) set(s *stream.Status) {
	v.status, v.latest = s.Status, stream.Encode(s)
	v.emit(v.latest)
}

func (v *statusView) snapshot() []byte { return v.latest }
