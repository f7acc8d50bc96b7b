package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Portfolio is all that a user has, at one moment.
type Portfolio struct {
	Seq       uint64              `json:"seq"` // the last event that it reflects
	Balances  map[string]Balance  `json:"balances"`
	Positions map[string]Position `json:"positions"`
	Orders    []Order             `json:"orders"`
	Standing  Standing            `json:"standing,omitzero"`
}

// Portfolio returns what Balances, Positions and OpenOrders would, from one and the same state. It
// costs what they do.
func (e *Engine) Portfolio(ctx context.Context, user string) (Portfolio, error) {
	var held heldBy
	open, err := e.listOrders(ctx, &orders.Listing{User: user}, func(v *venue.Venue) error { return held.read(e, v, user) })
	if err != nil {
		return Portfolio{}, err
	}
	h := held.show()
	return Portfolio{h.Seq, h.Balances, h.Positions, open, h.Standing}, nil
}

// Holdings is a [Portfolio] that only counts the orders.
type Holdings struct {
	Seq        uint64              `json:"seq"` // the last event that it reflects
	Balances   map[string]Balance  `json:"balances"`
	Positions  map[string]Position `json:"positions"`
	OpenOrders int                 `json:"open_orders"`
	Standing   Standing            `json:"standing,omitzero"`
}

// Holdings is [Engine.Portfolio] for a user who may have very many orders, which [Engine.ListOrders] gives in
// pages. It costs what Balances and Positions do.
func (e *Engine) Holdings(ctx context.Context, user string) (Holdings, error) {
	var held heldBy
	if err := e.read(ctx, func(v *venue.Venue) error { return held.read(e, v, user) }); err != nil {
		return Holdings{}, err
	}
	return held.show(), nil
}

// heldBy is Holdings whose positions, which may be many, are shown once the lock is released.
type heldBy struct {
	Holdings
	positions []state.In[journal.Position]
}

func (h *heldBy) read(e *Engine, v *venue.Venue, user string) error {
	a, err := v.Books.UpToDate("user", user)
	if err != nil {
		return err
	}
	h.Seq, h.Balances, h.OpenOrders, h.Standing = v.Records.Seq(), e.showBalances(v, a.Balances()), int(a.OpenOrders), showStanding(&a.Standing)
	h.positions = make([]state.In[journal.Position], 0, len(a.Seats))
	for _, st := range a.Seats {
		if st.HoldsShares() {
			h.positions = append(h.positions, state.In[journal.Position]{Spec: st.Market.Spec, Record: v.Position(st)})
		}
	}
	return nil
}

func (h *heldBy) show() Holdings {
	decimals := borrowDecimals()
	defer spareDecimals.Put(decimals)
	h.Positions = make(map[string]Position, len(h.positions))
	for _, p := range h.positions {
		h.Positions[p.Spec.ID] = view{p.Spec, decimals}.position(&p.Record)
	}
	return h.Holdings
}

// Standing is what the operator has set for a user.
type Standing struct {
	Frozen bool      `json:"frozen,omitzero"`
	Rates  *FeeRates `json:"rates,omitzero"` // nil if they pay each market's own
}

// StandingChange gives a user's new Standing.
type StandingChange struct {
	User string `json:"user"`
	Standing
}

func showStanding(r *journal.Standing) Standing {
	s := Standing{Frozen: r.Frozen}
	if r.HasRates {
		s.Rates = &FeeRates{showRate(r.Maker), showRate(r.Taker)}
	}
	return s
}

// Freeze cancels a user's orders, and from then on refuses their orders, withdrawals, payments that are not
// Forced, splits, merges and conversions with [ErrFrozen]. Deposits, payments to them and payouts still
// arrive. Freezing twice is harmless. It costs what [Engine.CancelAll] does.
func (e *Engine) Freeze(ctx context.Context, user string) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.SetFrozen(user, true) })
}

// Unfreeze ends a freeze, and is harmless without one. Its cost follows the markets that the user has
// traded in.
func (e *Engine) Unfreeze(ctx context.Context, user string) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.SetFrozen(user, false) })
}

// FeeRates is a user's own rates. They mean what those of [Fees] do.
type FeeRates struct {
	Maker decimal.Decimal `json:"maker"`
	Taker decimal.Decimal `json:"taker"`
}

func (r FeeRates) request() lifecycle.RatesRequest {
	return lifecycle.RatesRequest{Maker: contract.Rates.Steps(r.Maker.Abs()), Rebate: r.Maker.Sign() < 0, Taker: contract.Rates.Steps(r.Taker)}
}

func showRate(r contract.Rate) decimal.Decimal {
	if r < 0 {
		return showRate(-r).Neg()
	}
	return contract.Rates.Decimal(money.Of(int64(r)))
}

// SetFeeRates gives a user rates that replace those of every market that has a fee account, or with
// nil takes them away. Their open orders keep the rates under which they were placed. It costs what
// [Engine.Unfreeze] does.
func (e *Engine) SetFeeRates(ctx context.Context, user string, rates *FeeRates) error {
	var r *lifecycle.RatesRequest
	if rates != nil {
		r = pointer(rates.request())
	}
	return e.command(ctx, func(v *venue.Venue) error { return v.SetRates(user, r) })
}

// Account is a user, and their balances that are not zero.
type Account struct {
	User     string             `json:"user"`
	Balances map[string]Balance `json:"balances"`
	Standing Standing           `json:"standing,omitzero"`
}

// ListAccounts returns a page of the users who hold anything or have a Standing, in order of user.
func (e *Engine) ListAccounts(ctx context.Context, r PageRequest) (Page[Account], error) {
	return readPage(ctx, e, r, func(v *venue.Venue, r venue.PageRequest) (Page[Account], error) {
		p, err := v.ListAccounts(r)
		return showPage(v, p, func(a venue.AccountState) Account {
			return Account{a.User, e.showBalances(v, a.Balances), showStanding(&a.Standing)}
		}), err
	})
}
