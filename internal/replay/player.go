package replay

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
)

// venue is a layer of the library, driven in ticks and lots. It gives each order a key of its own.
type venue interface {
	// place returns the new order's key, and its matches, which are valid until the next call.
	place(ctx context.Context, row flow.Row) (key uint64, matches []crossbook.Match, err error)
	cancel(ctx context.Context, o *order) error
	// reduce takes off fewer lots than are open.
	reduce(ctx context.Context, o *order, lots int64) error
	// close audits the venue and releases it.
	close(ctx context.Context) error
}

func orderType(row flow.Row) crossbook.OrderType {
	if row.Market {
		return crossbook.MarketOrder
	}
	return crossbook.LimitOrder
}

// order is a resting order.
type order struct {
	id           string
	key          uint64
	side         crossbook.Side
	open, filled int64 // lots
}

type trade struct {
	taker, maker    string
	price, quantity int64 // ticks and lots
}

var errOtherSide = errors.New("a replace cannot change the side: write a cancel and a new")

// player gives rows their meaning, so that it is the same on every venue. It remembers an ID only
// while the order rests.
type player struct {
	venue   venue
	byID    map[string]*order
	byKey   map[uint64]*order
	trades  []trade
	summary Summary
}

func newPlayer() *player {
	return &player{byID: map[string]*order{}, byKey: map[uint64]*order{}}
}

// play returns the trades of row, which are valid until the next call. A refusal is only counted.
func (p *player) play(ctx context.Context, row flow.Row) ([]trade, error) {
	p.trades = p.trades[:0]
	var err error
	switch o := p.byID[row.ID]; {
	case row.Action == flow.New && o != nil:
		p.summary.Refused.DuplicateID++
	case row.Action == flow.New:
		err = p.place(ctx, row)
	case o == nil:
		p.summary.Refused.NotResting++
	case row.Action == flow.Replace:
		err = p.replace(ctx, o, row)
	case row.Action == flow.Reduce && row.Quantity < o.open:
		err = p.venue.reduce(ctx, o, row.Quantity)
		o.open -= row.Quantity
	default:
		err = p.cancel(ctx, o)
	}
	if err != nil {
		return nil, err
	}
	p.summary.Rows++
	p.summary.Trades += int64(len(p.trades))
	p.summary.Resting = len(p.byID)
	return p.trades, nil
}

func (p *player) place(ctx context.Context, row flow.Row) error {
	if err := checkSize(row); err != nil {
		return err
	}
	key, matches, err := p.venue.place(ctx, row)
	switch {
	case errors.Is(err, crossbook.ErrWouldCross):
		p.summary.Refused.WouldCross++
		return nil
	case errors.Is(err, crossbook.ErrCannotFill):
		p.summary.Refused.CannotFill++
		return nil
	case errors.Is(err, crossbook.ErrLimit):
		return fmt.Errorf("%w: the book cannot hold this quantity on top of what it has", crossbook.ErrLimit)
	case err != nil:
		return err
	}
	taker := order{id: row.ID, key: key, side: row.Side, open: row.Quantity}
	for _, m := range matches {
		maker := p.byKey[m.Maker]
		if maker == nil {
			return fmt.Errorf("order %q traded with one that was not resting", row.ID)
		}
		p.trades = append(p.trades, trade{taker: taker.id, maker: maker.id, price: m.Price, quantity: m.Quantity})
		taker.fill(m.Quantity)
		if maker.fill(m.Quantity); maker.open == 0 {
			p.forget(maker)
		}
	}
	if taker.open > 0 && row.TimeInForce == crossbook.GTC {
		taker.id = strings.Clone(row.ID) // or it would keep its whole line in memory
		p.byID[taker.id], p.byKey[key] = &taker, &taker
	}
	return nil
}

// replace is a cancel and a new, since an amendment that changes nothing would keep its place.
func (p *player) replace(ctx context.Context, o *order, row flow.Row) error {
	if row.Side != 0 && row.Side != o.side {
		return errOtherSide
	}
	if err := p.cancel(ctx, o); err != nil {
		return err
	}
	row.Side = o.side
	return p.place(ctx, row)
}

func (p *player) cancel(ctx context.Context, o *order) error {
	p.forget(o)
	return p.venue.cancel(ctx, o)
}

func (p *player) forget(o *order) {
	delete(p.byID, o.id)
	delete(p.byKey, o.key)
}

func (o *order) fill(lots int64) {
	o.open -= lots
	o.filled += lots
}
