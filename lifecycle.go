package crossbook

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/tape"
)

// MarketStatus is a market's stage of life.
type MarketStatus uint8

// The statuses of a market, written "open", "halted", "closed" and "settled".
const (
	MarketOpen    MarketStatus = iota + 1
	MarketHalted               // takes cancels only, until it is resumed
	MarketClosed               // takes cancels only, for good
	MarketSettled              // has paid out
)

var marketStatusWords = enum.Words[MarketStatus]{
	MarketOpen:    "open",
	MarketHalted:  "halted",
	MarketClosed:  "closed",
	MarketSettled: "settled",
}

// String returns the value's word.
func (s MarketStatus) String() string { return marketStatusWords.String(s) }

// MarshalText returns the value's word.
func (s MarketStatus) MarshalText() ([]byte, error) { return marketStatusWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *MarketStatus) UnmarshalText(text []byte) error { return marketStatusWords.Unmarshal(s, text) }

// Halt suspends trading in a market. Its orders stay, and can be cancelled. Halting twice is
// harmless. It returns [ErrMarketNotFound], or [ErrMarketNotOpen] once the market has closed.
func (e *Engine) Halt(ctx context.Context, market string) error {
	return e.do(ctx, writing, func(s *state) error { return s.changeStatus(market, MarketHalted) })
}

// Resume ends a halt, and is harmless without one. It returns what [Engine.Halt] does.
func (e *Engine) Resume(ctx context.Context, market string) error {
	return e.do(ctx, writing, func(s *state) error { return s.changeStatus(market, MarketOpen) })
}

// CloseMarket ends trading in a market for good. Its orders stay until they are cancelled or it is
// settled. Closing twice, or after settlement, is harmless. It returns [ErrMarketNotFound].
func (e *Engine) CloseMarket(ctx context.Context, market string) error {
	return e.do(ctx, writing, func(s *state) error { return s.changeStatus(market, MarketClosed) })
}

// Resolve is [Engine.Settle] with the whole Payout going to the winner's shares.
func (e *Engine) Resolve(ctx context.Context, market string, winner Outcome) error {
	return e.do(ctx, writing, func(s *state) error {
		m, err := s.binaryMarket(market)
		switch {
		case err != nil:
			return err
		case winner == Yes:
			return s.settle(m, s.view(m).price(m.Payout))
		case winner == No:
			return s.settle(m, decimal.Zero)
		}
		return invalid("winner", "must be one of %s", outcomeWords.Choices())
	})
}

// Settle ends a binary market, whatever its status. It cancels what rests, and pays yesValue in
// cash for each YES share and Payout − yesValue for each NO, which empties the collateral exactly.
//
// Each holder's total is rounded down to the cash's smallest unit. The units left over go one each
// to the holders who lost most by that, and among equals to the first by user ID.
//
// Settling again at the same value is harmless, and at another is [ErrConflict]. It returns
// [ErrMarketNotFound].
func (e *Engine) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	return e.do(ctx, writing, func(s *state) error {
		m, err := s.binaryMarket(market)
		if err != nil {
			return err
		}
		return s.settle(m, yesValue)
	})
}

// admit refuses to trade in a market that is not open, or while the backlog is full.
func (s *state) admit(m *market) error {
	if m.status != MarketOpen {
		return m.notOpen()
	}
	return s.backlog
}

func (m *market) notOpen() error { return fmt.Errorf("%w: %s is %s", ErrMarketNotOpen, m.ID, m.status) }

func (s *state) changeStatus(market string, to MarketStatus) error {
	m, err := s.market(market)
	switch {
	case err != nil:
		return err
	case m.status == to, m.status == MarketSettled && to == MarketClosed:
		return nil
	case m.status >= MarketClosed:
		return m.notOpen()
	}
	s.setStatus(m, to)
	return nil
}

func (s *state) setStatus(m *market, to MarketStatus) {
	s.enact(journal.StatusChanged, &journal.Status{Market: m.index, Status: uint8(to)})
	s.stir(m)
}

var yesValueGrid = money.Places(18)

func (s *state) settle(m *market, yesValue decimal.Decimal) error {
	yes, err := count("yes_value", yesValueGrid, yesValue)
	if err != nil {
		return err
	}
	payout := s.view(m).price(m.Payout)
	whole, _ := yesValueGrid.Count(payout) // CreateMarket has made sure that it can be counted
	switch {
	case whole.Less(yes):
		return invalid("yes_value", "%s is above the payout of %s", yesValue, payout)
	case m.status == MarketSettled && m.yesValue != yes:
		return fmt.Errorf("%w: %s was settled at %s", ErrConflict, m.ID, yesValueGrid.Decimal(m.yesValue))
	case m.status == MarketSettled:
		return nil
	}

	s.cancelEach(m.orders(), ReasonSettled)
	s.payOut(m, yes.Big(), whole.Sub(yes).Big())
	if s.recording { // while the book and the seats still exist
		s.recordLevels()
		s.recordHoldings()
	}
	s.enact(journal.StatusChanged, &journal.Status{Market: m.index, Status: uint8(MarketSettled), YesValue: yes})
	return nil
}

// payOut divides the collateral among the holders, by what their shares are worth.
func (s *state) payOut(m *market, yesValue, noValue *big.Int) {
	var holders []*seat
	for _, st := range m.seats {
		if st.holdsShares() {
			holders = append(holders, st)
		}
	}
	slices.SortFunc(holders, func(a, b *seat) int { return cmp.Compare(a.account.user, b.account.user) })
	worth := mapSlice(holders, func(st *seat) *big.Int {
		yes, no := st.yes.Available.Big(), st.no.Available.Big()
		return yes.Add(yes.Mul(yes, yesValue), no.Mul(no, noValue))
	})

	for i, amount := range money.Apportion(m.collateral, worth) {
		st := holders[i]
		r := &journal.Payout{Market: m.index, User: st.account.user, Yes: st.yes.Available, No: st.no.Available, Amount: amount}
		s.debit(st.yes, r.Yes)
		s.debit(st.no, r.No)
		s.credit(st.cash, amount)
		s.record(journal.PaidOut, r)
	}
	s.setCollateral(m, money.Amount{})
}

func (s *state) applyStatus(m *market, r *journal.Status) {
	m.status, m.yesValue = MarketStatus(r.Status), r.YesValue
	if m.status >= MarketClosed {
		s.timers.Remove(m.closing)
		if m.provider != nil {
			s.timers.Remove(m.provider.sweep)
		}
	}
	if m.status == MarketSettled {
		for _, st := range m.seats {
			st.remove()
		}
		m.book, m.resting, m.seats, m.provider, m.tape = book.New(), nil, nil, nil, tape.Tape{Last: m.tape.Last}
		s.spareOrders = nil // they point to the seats
	}
}
