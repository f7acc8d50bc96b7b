package ledger

import (
	"github.com/crossbook-go/crossbook/internal/money"
)

// Party is one side of a trade.
type Party struct {
	Cash, Traded    *Holding // Traded is shares, or a wallet of the base asset
	Buys            bool
	Value, Quantity money.Amount // of Cash and of Traded
	Fee             money.Signed // a negative one is paid out of the other parties' fees
	FeeWallet       *Holding
	Profit          money.Signed // set by Trade, for a seller of shares
}

// Gives returns what the party pays with: a buyer's cash, with the fee or less the rebate, or what a seller sells.
func (p *Party) Gives() money.Amount {
	if p.Buys {
		return plus(p.Value, p.Fee)
	}
	return p.Quantity
}

// FeeAccount returns whose FeeWallet it is, or "" if there is none.
func (p *Party) FeeAccount() string {
	if p.FeeWallet == nil {
		return ""
	}
	return p.FeeWallet.account.user
}

// Trade settles a trade in so many markets, in which each party pays or is paid at its own price. What
// the buyers pay beyond what the sellers get is the collateral for new shares, and the other way round.
func (l *Ledger) Trade(parties []Party, markets int) {
	var paid, bought money.Signed
	var stakes *Stakes
	position := parties[0].Traded.position
	if position != nil {
		stakes = position.of.stakes
	}
	for i := range parties {
		p := &parties[i]
		fee := p.Fee.Gain()
		if p.Buys {
			l.payIn(stakes, p.Cash, p.Value.Add(fee))
			l.receive(p)
			paid, bought = paid.Add(p.Value.Plus()), bought.Add(p.Quantity.Plus())
		} else {
			l.deliver(p)
			l.payOut(stakes, p.Cash, p.Value.Sub(fee))
			paid, bought = paid.Sub(p.Value.Plus()), bought.Sub(p.Quantity.Plus())
		}
		if !fee.IsZero() {
			l.payOut(stakes, p.FeeWallet, fee)
		}
	}
	for i := range parties {
		if p := &parties[i]; p.Fee.Negative() {
			l.payIn(stakes, p.FeeWallet, p.Fee.Loss())
			l.payOut(stakes, p.Cash, p.Fee.Loss())
		}
	}

	if position != nil {
		s := position.of
		s.pool.setCollateral(plus(s.pool.collateral, paid))
		s.mustBalance(markets)
	} else if !paid.IsZero() || !bought.IsZero() {
		panic("ledger: a trade does not balance")
	}
}

func (l *Ledger) receive(p *Party) {
	if p.Traded.position != nil {
		l.issue(p.Traded, p.Quantity, p.Value)
	} else {
		l.credit(p.Traded, p.Quantity)
	}
}

func (l *Ledger) deliver(p *Party) {
	if p.Traded.position != nil {
		p.Profit = p.Value.Plus().Sub(l.retire(p.Traded, p.Quantity).Plus())
	} else {
		l.debit(p.Traded, p.Quantity)
	}
}
