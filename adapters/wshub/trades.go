package wshub

import (
	"context"
	"slices"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// unsent holds the messages of a view that merges nothing.
type unsent struct{ messages [][]byte }

func (u *unsent) emit(message []byte) { u.messages = append(u.messages, message) }

func (u *unsent) changes() [][]byte {
	messages := u.messages
	u.messages = nil
	return messages
}

// tradeView passes on the trades of one market, or of all, once each.
type tradeView struct {
	unsent
	channel stream.Channel
	loaded  bool
	// last is the latest trade passed on. Until there is one, before is the latest that the Source
	// had at the start: it shows what is missing after a loss, but is no reason to drop a trade,
	// which a client may have caused just after subscribing.
	last, before *stream.Trade
}

func (v *tradeView) load(ctx context.Context, s Source) error {
	if v.channel == stream.AllTrades {
		if v.loaded {
			v.reportGap()
		}
		v.loaded = true
		return nil
	}
	fills, err := s.RecentTrades(ctx, v.channel.Key, 0)
	if err != nil {
		return err
	}
	if v.loaded {
		return v.makeUp(ctx, s, fills)
	}
	if v.loaded = true; len(fills) > 0 {
		v.before = stream.NewTrade(&fills[0])
	}
	return nil
}

// makeUp passes on the recent fills that were lost, after a gap if they do not reach back far enough.
func (v *tradeView) makeUp(ctx context.Context, s Source, recent []crossbook.Fill) error {
	known := v.known()
	var lost []*stream.Trade
	for i := range recent {
		if t := stream.NewTrade(&recent[i]); !repeats(t, known) {
			lost = append(lost, t)
		}
	}
	complete := len(lost) < len(recent) || len(lost) > 0 && lost[len(lost)-1].ID == known.ID+1
	if len(recent) == 0 {
		m, err := s.Market(ctx, v.channel.Key)
		if err != nil {
			return err
		}
		complete = m.Status != crossbook.MarketSettled // which forgets its trades
	}
	if !complete {
		v.reportGap()
	}
	for _, t := range slices.Backward(lost) {
		v.apply(t)
	}
	return nil
}

// known returns the latest trade that subscribers are not owed, which has ID 0 if there is none.
func (v *tradeView) known() *stream.Trade {
	switch {
	case v.last != nil:
		return v.last
	case v.before != nil:
		return v.before
	}
	return &stream.Trade{}
}

// repeats reports whether t is last, or came before it. The time tells a repeat from the trade of an
// Engine that has lost its history, and counts from 1 again.
func repeats(t, last *stream.Trade) bool { return t.ID <= last.ID && t.TimeMillis <= last.TimeMillis }

func (v *tradeView) reportGap() {
	v.emit(stream.Envelope(v.channel.String(), "gap", struct {
		Market string            `json:"s,omitzero"`
		After  crossbook.TradeID `json:"after,string"`
	}{v.channel.Key, v.known().ID}))
}

func (v *tradeView) apply(m stream.Message) bool {
	if t := m.(*stream.Trade); v.last == nil || !repeats(t, v.last) {
		v.last = t
		v.emit(stream.Encode(t))
	}
	return true
}

func (*tradeView) snapshot() []byte { return nil }
