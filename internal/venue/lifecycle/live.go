package lifecycle

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Suspend halts markets and the rest of their questions, and cancels their orders. Like a timer, it does not wait
// for their lanes, since the others would go on trading meanwhile.
func (lc *Lifecycle) Suspend(ids []string) error {
	if len(ids) == 0 {
		return fault.Invalid("markets", "is required")
	}
	var markets []*state.Market
	named := map[*state.Market]bool{}
	for _, id := range ids {
		m := lc.Markets.ByID.Get(id)
		if m == nil {
			return lc.Limits.Unknown("markets", id, fault.ErrMarketNotFound)
		}
		if peers := notDropped(m).Peers(); !named[peers[0]] && !peers[0].Final() {
			named[peers[0]], markets = true, append(markets, peers...)
		}
	}

	for _, m := range markets {
		switch {
		case m.TakesOrders():
			lc.SetStatus(m, journal.Status{Status: contract.Halted})
		case m.Status.Reopens != 0 && m.Status.Reopens != contract.Halted:
			lc.SetStatus(m, journal.Status{Status: contract.Closed, Reopens: contract.Halted})
		}
	}
	lc.books.Clearings.ClearMarkets(contract.ReasonSuspended, markets...)
	return nil
}

// Preopen lets orders rest in a market and the rest of its question, but not trade until a time, or with 0 until it is resumed.
func (lc *Lifecycle) Preopen(m *state.Market, until int64) error {
	m = notDropped(m)
	passed := lc.Schedule.CheckFuture("until", until)
	switch {
	case passed != nil && until == m.Rules.OpensAt && m.Open(): // a repeat that comes late
		return nil
	case m.Status.Status.Over():
		return m.NotOpen()
	case passed != nil:
		return passed
	}
	if err := checkOpening("until", until, &m.Rules); err != nil {
		return err
	}
	for _, peer := range m.Peers() {
		if !peer.HasResult() {
			lc.setOpening(peer, until)
		}
	}
	if !m.Preopen() {
		lc.setStatusOfPeers(m, journal.Status{Status: contract.Preopen})
	}
	return nil
}

// checkOpening refuses a preopen that would last until the market closes.
func checkOpening(field string, at int64, r *journal.Market) error {
	if r.ClosesAt != 0 && at >= r.ClosesAt {
		return fault.Invalid(field, "must be before closes_at, which is %s", schedule.FormatTime(r.ClosesAt))
	}
	return nil
}

// awaitOpening begins the preopen of a new market or question, if it is to have one.
func (lc *Lifecycle) awaitOpening(m *state.Market) {
	if lc.opensLater(m) {
		lc.setStatusOfPeers(m, journal.Status{Status: contract.Preopen})
	}
}

func (lc *Lifecycle) setOpening(m *state.Market, at int64) {
	terms := m.Rules
	terms.OpensAt = at
	lc.setRules(m, &terms)
}

func (lc *Lifecycle) opensLater(m *state.Market) bool {
	return m.Rules.OpensAt != 0 && m.Rules.OpensAt > lc.Schedule.Now()
}

// opensNext reports whether the clock will end a market's preopen before it closes the market.
func opensNext(m *state.Market) bool {
	r := &m.Rules
	return m.Preopen() && r.OpensAt != 0 && (r.ClosesAt == 0 || r.OpensAt < r.ClosesAt)
}
