package postgres

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// Query asks for a page of one user's history, newest first. A bad one is a [*crossbook.FieldError].
type Query struct {
	User   string // required
	Market string // "" for all markets
	Before uint64 // the Next of the page before, or 0 for the first
	Limit  int    // the most items on the page, up to 1,000; default 100
}

// Page is part of the answer to a Query. It belongs to the caller, and names no other user.
type Page[T any] struct {
	Items []T    `json:"items"`
	Next  uint64 `json:"next,omitzero"` // the Before of the next page, or 0 if this is the last
}

// Order is the latest recorded state of an order, open or not.
type Order struct {
	crossbook.Order
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

// Trade is one user's side of a fill, in the terms of that user's own order.
type Trade struct {
	ID       crossbook.TradeID  `json:"id"`
	Market   string             `json:"market"`
	Time     time.Time          `json:"time"`
	Kind     crossbook.FillKind `json:"kind"`
	Maker    bool               `json:"maker"` // whether the user's order was the resting one
	Order    crossbook.OrderID  `json:"order"`
	Side     crossbook.Side     `json:"side"`
	Outcome  crossbook.Outcome  `json:"outcome,omitzero"`
	Price    decimal.Decimal    `json:"price"`
	Quantity decimal.Decimal    `json:"quantity"`
	Fee      decimal.Decimal    `json:"fee"`
}

// Transfer is a deposit or a withdrawal.
type Transfer struct {
	crossbook.Transfer
	Kind crossbook.EventKind `json:"kind"` // EventDeposited or EventWithdrawn
	Seq  uint64              `json:"seq"`  // the number of its event
	Time time.Time           `json:"time"`
}

// Each query takes the journal, the user, the market, Before and the limit. It returns an item's
// position, and the item as JSON, in which numerics keep every digit.
//
// The user is matched as a range and sorted by, which only the index on users can serve. Given an
// equality, the planner may walk the whole primary key for a user who has few rows.
const (
	ordersQuery = `
		SELECT id, json_strip_nulls(to_json(item)) FROM (
			SELECT *, user_id AS user FROM crossbook.orders
			WHERE journal = $1 AND user_id >= $2 AND (user_id, id) < ($2, $4) AND $3 IN ('', market)
		) AS item ORDER BY user_id DESC, id DESC LIMIT $5`
	tradesQuery = `
		SELECT id, json_strip_nulls(to_json(item)) FROM ((
			SELECT id, market, time, kind, quantity, true AS maker, maker_order AS order, maker_side AS side,
				maker_outcome AS outcome, maker_price AS price, maker_fee AS fee
			FROM crossbook.trades
			WHERE journal = $1 AND maker_user_id >= $2 AND (maker_user_id, id) < ($2, $4) AND $3 IN ('', market)
			ORDER BY maker_user_id DESC, id DESC LIMIT $5
		) UNION ALL (
			SELECT id, market, time, kind, quantity, false, taker_order, taker_side, taker_outcome, taker_price, taker_fee
			FROM crossbook.trades
			WHERE journal = $1 AND taker_user_id >= $2 AND (taker_user_id, id) < ($2, $4) AND $3 IN ('', market)
			ORDER BY taker_user_id DESC, id DESC LIMIT $5
		)) AS item ORDER BY id DESC LIMIT $5`
	transfersQuery = `
		SELECT seq, to_json(item) FROM (
			SELECT *, user_id AS user FROM crossbook.transfers
			WHERE journal = $1 AND user_id >= $2 AND (user_id, seq) < ($2, $4) AND $3 = ''
		) AS item ORDER BY user_id DESC, seq DESC LIMIT $5`
)

// Orders returns a page of a user's orders. Before is an order's ID.
func (h *History) Orders(ctx context.Context, q Query) (Page[Order], error) {
	return page(ctx, h.db, ordersQuery, q, func(o *Order) []*string {
		inUTC(&o.CreatedAt, &o.UpdatedAt, &o.ExpiresAt)
		return []*string{&o.Market, &o.User, &o.ClientID}
	})
}

// Trades returns a page of a user's trades. Before is a trade's ID.
func (h *History) Trades(ctx context.Context, q Query) (Page[Trade], error) {
	return page(ctx, h.db, tradesQuery, q, func(t *Trade) []*string {
		inUTC(&t.Time)
		return []*string{&t.Market}
	})
}

// Transfers returns a page of a user's deposits and withdrawals. Before is a transfer's Seq, and
// Market must be empty.
func (h *History) Transfers(ctx context.Context, q Query) (Page[Transfer], error) {
	if q.Market != "" {
		return Page[Transfer]{}, invalid("market", "must be empty, since a transfer has none")
	}
	return page(ctx, h.db, transfersQuery, q, func(t *Transfer) []*string {
		inUTC(&t.Time)
		return []*string{&t.ID, &t.User, &t.Asset}
	})
}

func (q Query) check() error {
	switch {
	case q.User == "":
		return invalid("user", "is required")
	case q.Limit < 0 || q.Limit > maxLimit:
		return invalid("limit", "is %d, and must be from 0 to %d", q.Limit, maxLimit)
	}
	return errors.Join(checkText("user", q.User), checkText("market", q.Market))
}

// positioned is an item with the number that pages are cut by.
type positioned[T any] struct {
	Position uint64
	Item     T
}

// page runs a query. finish tidies an item and returns its IDs, any of which may be a key.
func page[T any](ctx context.Context, db *database, sql string, q Query, finish func(*T) []*string) (Page[T], error) {
	if err := q.check(); err != nil {
		return Page[T]{}, err
	}
	limit := cmp.Or(q.Limit, defaultLimit)
	long := longIDs{}
	long.shorten(&q.User, &q.Market)
	// To repeat a query that the server finds too slow would keep connections from Publish.
	found, err := collect(ctx, db, policy{unless: overLimit}, pgx.RowToStructByPos[positioned[T]], sql,
		db.Journal, q.User, q.Market, bigint(cmp.Or(q.Before, math.MaxUint64)), limit+1)
	if err != nil {
		return Page[T]{}, err
	}
	var p Page[T]
	if len(found) > limit {
		found, p.Next = found[:limit], found[limit-1].Position
	}
	p.Items = make([]T, len(found))
	for i := range found {
		p.Items[i] = found[i].Item
		if err := long.restore(ctx, db, finish(&p.Items[i])...); err != nil {
			return Page[T]{}, err
		}
	}
	return p, nil
}

func inUTC(times ...*time.Time) {
	for _, t := range times {
		*t = t.UTC()
	}
}
