package wshub

import (
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// depthView is a book as subscribers last heard of it, and the changes since.
type depthView struct {
	channel       stream.Channel
	book, pending stream.Levels
	sent, seq     uint64 // the last event in the book, and in the book with the pending changes
	loaded        bool
	restart       bool // the next changes end with a snapshot
}

func (v *depthView) load(ctx context.Context, s Source) error {
	d, err := s.Depth(ctx, v.channel.Key, 0)
	if err == nil {
		v.become(d)
	}
	return err
}

// become turns the Source's book into ordinary changes, so that clients need no way to resynchronise
// of their own.
func (v *depthView) become(d crossbook.Depth) {
	var target stream.Levels
	for side, levels := range map[crossbook.Side][]crossbook.Level{crossbook.Buy: d.Bids, crossbook.Sell: d.Asks} {
		for _, l := range levels {
			target.Set(side, stream.Level{l.Price, l.Quantity})
		}
	}
	if !v.loaded {
		v.book, v.sent, v.seq, v.loaded = target, d.Seq, d.Seq, true
		return
	}
	v.pending, v.seq = v.book.ChangesTo(&target), d.Seq
	// An Engine that has lost its history numbers events from 1 again.
	v.restart = d.Seq < v.sent || d.Seq == v.sent && !v.pending.Empty()
}

func (v *depthView) apply(m stream.Message) bool {
	d := m.(*stream.Depth)
	if d.First > v.seq+1 {
		return false
	}
	if d.Last > v.seq {
		v.pending.Merge(d)
		v.seq = d.Last
	}
	return true
}

// commit moves the pending changes into the book and returns them, or nil if there are none.
func (v *depthView) commit() *stream.Depth {
	if v.pending.Empty() && !v.restart {
		return nil
	}
	d := v.pending.Depth(v.channel.Key, stream.Span{First: v.sent + 1, Last: max(v.seq, v.sent+1)})
	v.book.Apply(&v.pending)
	v.pending, v.sent, v.restart = stream.Levels{}, v.seq, false
	return d
}

func (v *depthView) changes() [][]byte {
	restart := v.restart
	switch d := v.commit(); {
	case d == nil:
		return nil
	case restart:
		// The changes still go first, for clients that do not know a snapshot from a change.
		return [][]byte{v.encode(d), v.snapshot()}
	default:
		return [][]byte{v.encode(d)}
	}
}

func (v *depthView) snapshot() []byte {
	return v.encode(v.book.Depth(v.channel.Key, stream.Span{Snapshot: true, First: v.sent, Last: v.sent}))
}

func (v *depthView) encode(d *stream.Depth) []byte {
	return stream.Envelope(v.channel.String(), string(stream.KindDepth), d)
}
