package model

import (
	"fmt"

	cb "github.com/crossbook-go/crossbook"
)

// Audit checks what the docs promise of every state: collateral is the same whichever market wins,
// nothing rests at a price at which something is on offer, and each house keeps to its curve and its MaxLoss.
func (m *Model) Audit() error {
	for _, in := range unsettled(m.markets) {
		if pays, held := m.paysIf(in), m.collateral(in); !pays.Equal(held) {
			return fmt.Errorf("the shares pay %s if %s wins, and %s if another does", pays, in.ID, held)
		}
		if l := m.liquidity(in); l.MaxLoss.Add(l.IfYes).IsNegative() || l.MaxLoss.Add(l.IfNo).IsNegative() {
			return fmt.Errorf("the house of %s has passed its MaxLoss: %+v", in.ID, l)
		}
		for _, bids := range []bool{true, false} {
			if err := m.auditSide(in, bids); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Model) auditSide(in *market, bids bool) error {
	for _, level := range m.offered(in, bids) {
		if level.Quantity.IsNegative() {
			return fmt.Errorf("the house of %s has posted %s more at %s than its curve has", in.ID, level.Quantity.Neg(), level.Price)
		}
	}
	queue := m.queue(in.ID, bids)
	if len(queue) == 0 || in.status() != cb.MarketOpen {
		return nil
	}
	o := queue[0]
	if best, found := m.bestOffer(in, !bids, o.User); found && o.accepts(o.flip(best.price)) {
		return fmt.Errorf("order %d rests in %s at %s, against an offer at %s", o.ID, in.ID, o.yesPrice(), best.price)
	}
	return nil
}
