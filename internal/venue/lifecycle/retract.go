package lifecycle

import (
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Retract withdraws all that is announced in a market or its question, which comes back halted and without orders.
func (lc *Lifecycle) Retract(m *state.Market) error {
	if m.Final() {
		return fmt.Errorf("%w: the payout of %s has begun, so its result is final", fault.ErrConflict, m.ID)
	}
	peers := m.Peers()
	if !slices.ContainsFunc(peers, (*state.Market).HasResult) {
		return nil
	}
	closesAt := closingTime(peers)
	for _, peer := range peers {
		terms := peer.Rules
		terms.ClosesAt = closesAt
		lc.setRules(peer, &terms)
		lc.SetStatus(peer, journal.Status{Status: contract.Halted})
	}
	lc.books.Clearings.ClearMarkets(contract.ReasonRetracted, peers...)
	lc.Results.AlignHolds(m)
	return nil
}

// closingTime returns the earliest of the markets that are not being dropped. They differ only if the time was
// moved while one of them was.
func closingTime(markets []*state.Market) (at int64) {
	for _, m := range markets {
		if own := m.Rules.ClosesAt; !m.Status.Dropped && own != 0 && (at == 0 || own < at) {
			at = own
		}
	}
	return at
}
