package records

import "github.com/crossbook-go/crossbook"

// Formats 1 and 2 do not say who got a fee, so for their events the History follows each market's fee
// accounts. That goes wrong only once a market has none: for an order that an amendment had put under
// another account, or that was placed before the History began.

func beforeFormat3(e *crossbook.Event) bool { return e.Command == 0 }

// format2Fees is a market's fee accounts, up to its last event of an older format.
type format2Fees struct {
	FeeAccount string       `json:"fee_account,omitzero"`
	Former     []feeAccount `json:"former_fee_accounts,omitzero"`
}

// feeAccount is one that a market had until after an order was placed.
type feeAccount struct {
	User      string `json:"user"`
	LastOrder uint64 `json:"last_order"`
}

// infer works out what an event of an older format leaves unsaid, before it is recorded. It returns
// the FeeAccounts of a fill.
func (b *batch) infer(e *crossbook.Event) *crossbook.FeeAccounts {
	switch {
	case e.Order != nil:
		b.progress.Order = max(b.progress.Order, uint64(e.Order.ID))
	case e.Kind == crossbook.EventMarketUpdated:
		if m := b.markets.change(b, Key{Scope: e.Market.ID}); m.FeeAccount != e.Market.Fees.Account {
			m.Former = append(m.Former, feeAccount{m.FeeAccount, b.progress.Order})
			m.FeeAccount = e.Market.Fees.Account
		}
	case e.Position != nil:
		b.inferPairs(e.Position.User, e.Position.Market, total(e.Position.Yes))
	case e.Payout != nil:
		b.inferPairs(e.Payout.User, e.Payout.Market, e.Payout.Yes)
	case e.Fill != nil:
		return b.inferFeeAccounts(e.Fill)
	}
	return nil
}

// inferFeeAccounts takes a rebate out of the account that got the taker's fee, which for an implied
// trade was in an earlier leg.
func (b *batch) inferFeeAccounts(f *crossbook.Fill) *crossbook.FeeAccounts {
	m := b.markets.get(b, Key{Scope: f.Market})
	if f.Taker.User != "" {
		b.progress.Collector = m.feeAccountOf(f.Taker.Order)
	}
	if f.Maker.Fee.IsNegative() {
		return &crossbook.FeeAccounts{Maker: b.progress.Collector, Taker: b.progress.Collector}
	}
	return &crossbook.FeeAccounts{Maker: m.feeAccountOf(f.Maker.Order), Taker: b.progress.Collector}
}

// feeAccountOf returns the market's fee account, or if there is none, the one under which an order was placed.
func (m *format2Fees) feeAccountOf(order crossbook.OrderID) string {
	for _, former := range m.Former {
		if m.FeeAccount == "" && uint64(order) <= former.LastOrder {
			return former.User
		}
	}
	return m.FeeAccount
}
