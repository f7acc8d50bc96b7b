// Package replay runs an order flow through the Engine or the bare Orderbook, and prints the trades.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/flow"
)

// Via is the layer of the library that a flow runs through. Both give the same results.
type Via uint8

// The layers, written "engine" and "book".
const (
	Engine Via = iota
	Book
)

var viaWords = enum.Words[Via]{Engine: "engine", Book: "book"}

// MarshalText returns the value's word.
func (v Via) MarshalText() ([]byte, error) { return viaWords.Marshal(v) }

// UnmarshalText accepts a value's word, in any letter case.
func (v *Via) UnmarshalText(text []byte) error {
	if viaWords.Unmarshal(v, text) != nil {
		return fmt.Errorf("not one of %s", viaWords.Choices())
	}
	return nil
}

// Options configures [Run].
type Options struct {
	Grid     flow.Grid
	Via      Via
	Progress io.Writer // a terminal on which to keep a line of progress, or nil
}

// Run replays the flow in src and writes its trades to dst as CSV. After an error, dst holds the
// trades of every row before the one at fault, and the Summary counts those rows.
func Run(ctx context.Context, dst io.Writer, src io.Reader, o Options) (Summary, error) {
	p := newPlayer()
	out := newPrinter(dst, o.Grid, o.Progress)
	rows, err := flow.NewReader(notifyingReader{src, func() { out.catchUp(p.summary) }}, o.Grid)
	if err != nil {
		return Summary{}, errors.Join(err, out.finish())
	}
	if p.venue, err = openVenue(ctx, o); err != nil {
		return Summary{}, errors.Join(err, out.finish())
	}
	out.header()
	err = playAll(ctx, p, rows, out)
	return p.summary, errors.Join(err, out.finish(), p.venue.close(ctx))
}

func openVenue(ctx context.Context, o Options) (venue, error) {
	if o.Via == Book {
		return newBookVenue(), nil
	}
	return openEngineVenue(ctx, o.Grid)
}

// playAll stops at a failed write too, which the printer reports when it finishes.
func playAll(ctx context.Context, p *player, rows *flow.Reader, out *printer) error {
	for !out.failed() {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		trades, err := p.play(ctx, row)
		if errors.Is(err, errOtherSide) {
			return rows.SideError(row, err)
		} else if err != nil {
			return &flow.Error{Line: row.Line, Err: err}
		}
		for _, t := range trades {
			out.trade(t)
		}
	}
	return nil
}

// notifyingReader calls before ahead of each read, any of which may wait on a live feed.
type notifyingReader struct {
	src    io.Reader
	before func()
}

func (r notifyingReader) Read(p []byte) (int, error) {
	r.before()
	return r.src.Read(p)
}
