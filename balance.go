package crossbook

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Balance is what a user holds of an asset, or of one outcome's shares.
type Balance struct {
	Available decimal.Decimal `json:"available"`
	Locked    decimal.Decimal `json:"locked"` // by open orders
}

// Transfer moves an asset into or out of the Engine.
type Transfer struct {
	// ID is required, and is remembered for good, over all users and both directions. Repeating
	// a transfer under its ID has no second effect; a different one is ErrConflict.
	ID     string          `json:"id"`
	User   string          `json:"user"`
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
}

// Deposit credits a user, who needs no other introduction. It returns [ErrAssetNotFound],
// [ErrConflict], [ErrBacklog], or [ErrLimit] if all users together would hold more than 10^37 of
// the asset's smallest unit.
func (e *Engine) Deposit(ctx context.Context, t Transfer) error {
	return e.do(ctx, writing, func(s *state) error { return s.transfer(journal.Deposited, t) })
}

// Withdraw debits a user's available balance. It returns [ErrAssetNotFound], [ErrConflict],
// [ErrBacklog] or [ErrInsufficientFunds].
func (e *Engine) Withdraw(ctx context.Context, t Transfer) error {
	return e.do(ctx, writing, func(s *state) error { return s.transfer(journal.Withdrawn, t) })
}

// Balance returns what a user holds of an asset: zero for an unknown user, and
// [ErrAssetNotFound] for an unknown asset.
func (e *Engine) Balance(ctx context.Context, user, asset string) (Balance, error) {
	return call(ctx, e, reading, func(s *state) (Balance, error) {
		a, err := s.asset("asset", asset)
		if err != nil {
			return Balance{}, err
		}
		holder, err := s.lookUp(user)
		if err != nil {
			return Balance{}, err
		}
		return showHolding(s.decimals, a.grid, holder.peek(a)), nil
	})
}

// Balances returns a user's balances by asset, leaving out those that are zero.
func (e *Engine) Balances(ctx context.Context, user string) (map[string]Balance, error) {
	return readAccount(ctx, e, user, (*state).balances)
}

// Portfolio is all that a user has, at one moment.
type Portfolio struct {
	Seq       uint64              `json:"seq"` // the last event that it reflects
	Balances  map[string]Balance  `json:"balances"`
	Positions map[string]Position `json:"positions"`
	Orders    []Order             `json:"orders"`
}

// Portfolio returns what Balances, Positions and OpenOrders would, from one and the same state.
func (e *Engine) Portfolio(ctx context.Context, user string) (Portfolio, error) {
	return readAccount(ctx, e, user, func(s *state, a *account) Portfolio {
		return Portfolio{s.seq, s.balances(a), s.positions(a), mapSlice(openOrders(a.seats...), s.show)}
	})
}

func readAccount[T any](ctx context.Context, e *Engine, user string, read func(*state, *account) T) (T, error) {
	return call(ctx, e, reading, func(s *state) (result T, err error) {
		a, err := s.lookUp(user)
		if err == nil {
			result = read(s, a)
		}
		return result, err
	})
}

// account is a user who has ever held anything.
type account struct {
	user       string
	number     uint32 // its owner number in the books; 0 if the user has no account
	openOrders int
	wallets    []*holding // by asset index
	seats      []*seat
}

// holding is one account's balance of an asset, or its shares of one outcome in lots.
type holding struct {
	journal.Holding
	account *account
	asset   *asset // nil for shares
	seat    *seat  // nil for an asset
	changed bool   // and not yet recorded
}

func (h *holding) total() money.Amount { return h.Available.Add(h.Locked) }

// The four ways in which a holding changes.

func (s *state) credit(h *holding, n money.Amount) {
	s.setHolding(h, h.Available.Add(n), h.Locked)
}

func (s *state) debit(h *holding, n money.Amount) {
	s.setHolding(h, h.Available.Sub(n), h.Locked)
}

func (s *state) lock(h *holding, n money.Amount) {
	s.setHolding(h, h.Available.Sub(n), h.Locked.Add(n))
}

func (s *state) unlock(h *holding, n money.Amount) {
	s.setHolding(h, h.Available.Add(n), h.Locked.Sub(n))
}

func (s *state) setHolding(h *holding, available, locked money.Amount) {
	h.Available, h.Locked = available, locked
	if s.recording && !h.changed {
		h.changed, s.changedHoldings = true, append(s.changedHoldings, h)
	}
}

// recordHoldings records each changed balance and position once, as the command leaves it.
func (s *state) recordHoldings() {
	for _, h := range s.changedHoldings {
		switch {
		case h.asset != nil:
			h.changed, s.scratch.balance = false, h.record()
			s.record(journal.BalanceChanged, &s.scratch.balance)
		case h.changed:
			h.seat.yes.changed, h.seat.no.changed, s.scratch.position = false, false, h.seat.record()
			s.record(journal.PositionChanged, &s.scratch.position)
		}
	}
	s.changedHoldings = emptied(s.changedHoldings)
}

func (h *holding) record() journal.Balance {
	return journal.Balance{Asset: h.asset.index, User: h.account.user, Holding: h.Holding}
}

// emptied readies a list for reuse, holding on to nothing that it referred to.
func emptied[T any](list []T) []T {
	clear(list)
	return list[:0]
}

// account returns the user's account, opening one if need be.
func (s *state) account(user string) *account {
	a := s.accounts[user]
	if a == nil {
		a = &account{user: user, number: uint32(len(s.accounts)) + 1}
		s.accounts[user] = a
	}
	return a
}

// lookUp returns the account of the user in a request. A stranger gets an empty one that is not
// kept, so that reads and refusals cost no memory.
func (s *state) lookUp(user string) (*account, error) {
	if a := s.accounts[user]; a != nil {
		return a, nil
	}
	return &account{user: user}, s.limits.checkID("user", user)
}

func (a *account) find(of *asset) (int, bool) {
	return slices.BinarySearchFunc(a.wallets, of.index, func(h *holding, index uint32) int {
		return cmp.Compare(h.asset.index, index)
	})
}

// wallet returns the account's holding of an asset, adding one if need be.
func (a *account) wallet(of *asset) *holding {
	i, found := a.find(of)
	if !found {
		a.wallets = slices.Insert(a.wallets, i, &holding{account: a, asset: of})
	}
	return a.wallets[i]
}

func (a *account) peek(of *asset) journal.Holding {
	if i, found := a.find(of); found {
		return a.wallets[i].Holding
	}
	return journal.Holding{}
}

func (s *state) balances(a *account) map[string]Balance {
	balances := map[string]Balance{}
	for _, h := range a.wallets {
		if !h.total().IsZero() {
			balances[h.asset.ID] = showHolding(s.decimals, h.asset.grid, h.Holding)
		}
	}
	return balances
}

func showHolding(c *money.Cache, g money.Grid, h journal.Holding) Balance {
	return Balance{c.Decimal(g, h.Available), c.Decimal(g, h.Locked)}
}

// transfer is what was done under a Transfer's ID.
type transfer struct {
	kind    journal.Kind
	account *account
	asset   *asset
	amount  money.Amount
}

func (s *state) transfer(kind journal.Kind, t Transfer) error {
	first, repeated := s.transfers[t.ID]
	if !repeated {
		if err := s.limits.checkID("id", t.ID); err != nil {
			return err
		}
	}
	holder, err := s.lookUp(t.User)
	if err != nil {
		return err
	}
	a, err := s.asset("asset", t.Asset)
	if err != nil {
		return err
	}
	amount, err := countPositive("amount", a.grid, t.Amount)
	switch {
	case err != nil:
		return err
	case repeated && first != transfer{kind, holder, a, amount}:
		return fmt.Errorf("%w: transfer ID %s was used for a different transfer", ErrConflict, t.ID)
	case repeated:
		return nil
	case s.backlog != nil:
		return s.backlog
	}

	r := &journal.Transfer{Asset: a.index, ID: t.ID, User: t.User, Amount: amount}
	if kind == journal.Deposited {
		if r.Supply = a.supply.Add(amount); money.Max.Less(r.Supply) {
			return fmt.Errorf("%w: the total of %s would pass %s", ErrLimit, a.ID, a.grid.Decimal(money.Max))
		}
		s.credit(s.account(t.User).wallet(a), amount)
	} else {
		if has := holder.peek(a).Available; has.Less(amount) {
			return insufficient(t.User, a.ID, a.grid, amount, has)
		}
		r.Supply = a.supply.Sub(amount)
		s.debit(holder.wallet(a), amount)
	}
	s.enact(kind, r)
	return nil
}

// require refuses unless h has need available, counting what the command would free first.
func (h *holding) require(need, freed money.Amount) error {
	has := h.Available.Add(freed)
	switch {
	case !has.Less(need):
		return nil
	case h.asset != nil:
		return insufficient(h.account.user, h.asset.ID, h.asset.grid, need, has)
	case h == h.seat.yes:
		return insufficient(h.account.user, "YES", h.seat.market.Lot, need, has)
	}
	return insufficient(h.account.user, "NO", h.seat.market.Lot, need, has)
}

func insufficient(user, what string, g money.Grid, need, has money.Amount) error {
	return fmt.Errorf("%w: %s needs %s %s, has %s available", ErrInsufficientFunds, user, g.Decimal(need), what, g.Decimal(has))
}
