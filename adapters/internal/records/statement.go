package records

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

func total(b crossbook.Balance) decimal.Decimal { return plus(b.Available, b.Locked) }

// account returns an account, which will be saved.
func (b *batch) account(user, asset string) *account {
	a := b.accounts.change(b, Key{user, asset})
	if a.Serial <= b.progress.Abandoned {
		*a = account{Serial: b.serial(), User: user}
	}
	return a
}

// linesInRow is how many of a user's consecutive lines in one asset may share a row. A fee account has
// a line for every trade, and a database's cost is mostly for each row.
const linesInRow = 8

// post adds a line to a user's statement, unless it changes nothing.
func (b *batch) post(user string, line history.Line) *history.Line {
	if line.Amount.IsZero() && line.Fee.IsZero() {
		return nil
	}
	a := b.account(user, line.Asset)
	a.Balance = a.Balance.Add(line.Amount)
	line.ID, line.Seq, line.Time, line.Balance = uint64(b.serial()), b.seq, b.time, a.Balance
	b.date(Statement, int64(line.ID), b.time)
	if line.Kind != history.LineOpening { // Begin books those once it is sure to finish
		b.book(&line)
	}
	row := b.lines[user]
	if row == nil || len(*row) == linesInRow || (*row)[0].Asset != line.Asset {
		row = new([]*history.Line)
		b.lines[user] = row
		b.add(Row{List: Statement, Key: Key{user, line.Asset}, ID: int64(line.ID)}, row)
	}
	*row = append(*row, &line)
	return &line
}

// reconcile posts whatever the lines so far leave unexplained, so that a statement always ends at
// the Engine's balance.
func (b *batch) reconcile(c *crossbook.BalanceChange, kind history.LineKind) {
	k := Key{c.User, c.Asset}
	reported, posted := total(c.Balance), decimal.Decimal{}
	if a := b.accounts.get(b, k); a.Serial > b.progress.Abandoned {
		posted = a.Balance
	}
	if reported.Equal(posted) {
		return
	}
	b.adjustments[k] = b.post(c.User, history.Line{Kind: kind, Asset: c.Asset, Amount: reported.Sub(posted)})
}

func (b *batch) transfer(kind crossbook.EventKind, t *crossbook.Transfer) {
	line := history.Line{Kind: history.LineDeposit, Asset: t.Asset, Amount: t.Amount, Reference: t.ID, Memo: t.Memo}
	if kind == crossbook.EventWithdrawn {
		line.Kind, line.Amount = history.LineWithdrawal, t.Amount.Neg()
	}
	b.post(t.User, line)
	b.listTransfer(history.Transfer{Transfer: *t, Kind: kind})
}

func (b *batch) payment(p *crossbook.Payment) {
	line := history.Line{Kind: history.LinePayment, Asset: p.Asset, Amount: p.Amount.Neg(), Reference: p.ID, Memo: p.Memo, Forced: p.Forced}
	b.post(p.From, line)
	line.Amount = p.Amount
	b.post(p.To, line)
	b.listTransfer(paymentOf(p.From, p))
	b.listTransfer(paymentOf(p.To, p))
}

// paymentOf returns a payment as one of its users sees it, without its Seq and Time.
func paymentOf(user string, p *crossbook.Payment) history.Transfer {
	return history.Transfer{
		Transfer: crossbook.Transfer{ID: p.ID, User: user, Asset: p.Asset, Amount: p.Amount, Memo: p.Memo},
		Kind:     crossbook.EventPaid, From: p.From, To: p.To, Forced: p.Forced,
	}
}

func (b *batch) listTransfer(t history.Transfer) {
	b.date(Transfers, int64(b.seq), b.time)
	if b.withOrders {
		t.Seq, t.Time = b.seq, b.time
		b.add(Row{List: Transfers, Key: Key{Owner: t.User}, ID: int64(b.seq)}, &t)
	}
}

func (b *batch) fill(f *crossbook.Fill, feeAccounts *crossbook.FeeAccounts) {
	b.date(Trades, int64(f.ID), b.time)
	m := b.markets.change(b, Key{Scope: f.Market})
	m.Fees = plus(plus(m.Fees, f.Maker.Fee), f.Taker.Fee)
	b.trade(f, m, &f.Maker)
	b.trade(f, m, &f.Taker)
	if feeAccounts != nil {
		b.collectFees(f, m, feeAccounts)
	}
	b.chart(f, m)
}

// trade records one side of a fill. A leg of an implied trade has only one.
func (b *batch) trade(f *crossbook.Fill, m *market, p *crossbook.Party) {
	if p.User == "" {
		return
	}
	value := p.Price.Mul(f.Quantity)
	cash := history.Line{Kind: history.LineTrade, Asset: m.Quote, Amount: value, Market: f.Market, Trade: f.ID, Fee: p.Fee}
	base := history.Line{Kind: history.LineTrade, Asset: m.Base, Amount: f.Quantity, Market: f.Market, Trade: f.ID}
	if p.Side == crossbook.Buy {
		cash.Amount = value.Neg()
	} else if m.Base != "" {
		base.Amount = f.Quantity.Neg()
	}
	if !p.Fee.IsZero() {
		cash.Amount = cash.Amount.Sub(p.Fee)
	}
	if b.post(p.User, cash); m.Base != "" {
		b.post(p.User, base)
	}
	b.realiseTrade(f, m, p, value)
	if b.withOrders {
		b.add(Row{List: Trades, Key: Key{p.User, f.Market}, ID: int64(f.ID)}, &history.Trade{
			ID: f.ID, Market: f.Market, Time: b.time, Kind: f.Kind, Maker: p == &f.Maker, Order: p.Order, Side: p.Side,
			Outcome: p.Outcome, Price: p.Price, Quantity: f.Quantity, Fee: p.Fee, Profit: p.Profit, ClientID: p.ClientID, Auction: f.Auction,
		})
	}
}

// collectFees posts a fill's fees and its rebate, in one line for each account.
func (b *batch) collectFees(f *crossbook.Fill, m *market, accounts *crossbook.FeeAccounts) {
	collect := func(user string, amount decimal.Decimal) {
		if user != "" {
			b.post(user, history.Line{Kind: history.LineFees, Asset: m.Quote, Amount: amount, Market: f.Market, Trade: f.ID})
		}
	}
	if accounts.Maker == accounts.Taker {
		collect(accounts.Taker, plus(f.Taker.Fee, f.Maker.Fee))
		return
	}
	collect(accounts.Taker, f.Taker.Fee)
	collect(accounts.Maker, f.Maker.Fee)
}

var swapLines = map[crossbook.EventKind]history.LineKind{
	crossbook.EventSplit: history.LineSplit, crossbook.EventMerged: history.LineMerge,
	crossbook.EventNetted: history.LineNetting, crossbook.EventConverted: history.LineConversion,
}

func (b *batch) swap(kind crossbook.EventKind, s *crossbook.Swap) {
	line := history.Line{Kind: swapLines[kind], Asset: s.Asset, Amount: s.Cash, Question: s.Question, Reference: s.ID}
	for _, leg := range s.Legs {
		if s.Question == "" {
			line.Market = leg.Market
		}
		b.realiseSwap(s.User, leg)
	}
	b.post(s.User, line)
}

func (b *batch) refund(s *crossbook.Stake) {
	b.post(s.User, history.Line{Kind: history.LineRefund, Asset: s.Asset, Amount: s.Amount, Market: s.Market, Question: s.Question})
}

func (b *batch) payout(p *crossbook.Payout) {
	b.date(Payouts, int64(b.seq), b.time)
	m := b.markets.get(b, Key{Scope: p.Market})
	b.post(p.User, history.Line{Kind: history.LinePayout, Asset: m.Quote, Amount: p.Amount, Market: p.Market})
	b.add(Row{List: Payouts, Key: Key{p.User, p.Market}, ID: int64(b.seq)}, &history.Payout{
		Seq: b.seq, Time: b.time, Market: p.Market, Asset: m.Quote, Yes: p.Yes, No: p.No, Amount: p.Amount, Profit: b.realisePayout(m, p),
	})
}
