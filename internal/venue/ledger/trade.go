package ledger

import "github.com/crossbook-go/crossbook/internal/money"

// Party is one side of a trade.
type Party struct {
	Cash, Traded    *Holding // Traded is shares, or a wallet of the base asset
	Buys            bool
	Value, Quantity money.Amount // of Cash and of Traded
	Fee             money.Amount
	FeeWallet       *Holding
}

// Trade settles a trade in one market, in which each party pays or is paid at its own price. What
// the buyers pay beyond what the sellers get is the collateral for new shares, and the other way round.
func (l *Ledger) Trade(parties []Party) {
	var paid, bought money.Signed
	for i := range parties {
		p := &parties[i]
		if p.Buys {
			l.debit(p.Cash, p.Value.Add(p.Fee))
			l.receive(p)
			paid, bought = paid.Add(p.Value.Plus()), bought.Add(p.Quantity.Plus())
		} else {
			l.deliver(p)
			l.credit(p.Cash, p.Value.Sub(p.Fee))
			paid, bought = paid.Sub(p.Value.Plus()), bought.Sub(p.Quantity.Plus())
		}
		if !p.Fee.IsZero() {
			l.credit(p.FeeWallet, p.Fee)
		}
	}

	if position := parties[0].Traded.position; position != nil {
		s := position.of
		s.collateral = s.collateral.Add(paid.Gain()).Sub(paid.Loss())
		s.mustBeBacked()
	} else if !paid.IsZero() || !bought.IsZero() {
		panic("ledger: a trade does not balance")
	}
}

func (l *Ledger) receive(p *Party) {
	if p.Traded.position != nil {
		l.issue(p.Traded, p.Quantity)
	} else {
		l.credit(p.Traded, p.Quantity)
	}
}

func (l *Ledger) deliver(p *Party) {
	if p.Traded.position != nil {
		l.retire(p.Traded, p.Quantity)
	} else {
		l.debit(p.Traded, p.Quantity)
	}
}
