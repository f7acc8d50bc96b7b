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
	// newest is the latest time of any of those, which is not last's if the clock has been set back.
	newest int64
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
		return v.backfill(ctx, s, fills)
	}
	if v.loaded = true; len(fills) > 0 {
		v.before = stream.NewTrade(&fills[0])
	}
	for _, f := range fills {
		v.newest = max(v.newest, f.Time.UnixMilli())
	}
	return nil
}

// check only finds out whether the market has been forgotten, which no message on its channel says.
func (v *tradeView) check(ctx context.Context, s Source) error {
	_, err := s.Depth(ctx, v.channel.Key, 1)
	return err
}

// backfill passes on the recent fills that were lost. If they do not reach back far enough it reports
// a gap instead: sending them would make the older trades that are still on their way look like repeats.
func (v *tradeView) backfill(ctx context.Context, s Source, recent []crossbook.Fill) error {
	complete, err := v.reachesBack(ctx, s, recent)
	if err != nil {
		return err
	}
	if !complete {
		v.reportGap()
		return nil
	}
	for _, f := range slices.Backward(recent) {
		if t := stream.NewTrade(&f); !v.repeats(t, v.known()) {
			v.apply(t)
		}
	}
	return nil
}

// reachesBack reports whether recent holds every trade after the known one.
func (v *tradeView) reachesBack(ctx context.Context, s Source, recent []crossbook.Fill) (bool, error) {
	if len(recent) == 0 {
		return true, nil
	}
	oldest, known := stream.NewTrade(&recent[len(recent)-1]), v.known()
	if known.ID == 0 {
		t, err := s.Ticker(ctx, v.channel.Key)
		return t.Trades == uint64(len(recent)), err
	}
	return v.repeats(oldest, known) || oldest.ID == known.ID+1, nil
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
func (v *tradeView) repeats(t, last *stream.Trade) bool {
	return t.ID <= last.ID && t.TimeMillis <= v.newest
}

func (v *tradeView) reportGap() {
	v.emit(stream.Envelope(v.channel.String(), "gap", struct {
		Market string            `json:"s,omitzero"`
		After  crossbook.TradeID `json:"after,string"`
	}{v.channel.Key, v.known().ID}))
}

func (v *tradeView) apply(m stream.Message) bool {
	if t := m.(*stream.Trade); v.last == nil || !v.repeats(t, v.last) {
		v.last, v.newest = t, max(v.newest, t.TimeMillis)
		v.emit(stream.Encode(t))
	}
	return true
}

func (*tradeView) snapshot() []byte { return nil }
