package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// admit refuses to trade in a market that is not open, or while the backlog is full.
func (v *Venue) admit(m *Market) error {
	if m.status != contract.Open {
		return m.notOpen()
	}
	return v.backlog
}

func (m *Market) notOpen() error {
	return fmt.Errorf("%w: %s is %s", fault.ErrMarketNotOpen, m.ID, contract.Statuses.String(m.status))
}

// ChangeStatus halts, resumes or closes a market.
func (v *Venue) ChangeStatus(m *Market, to contract.Status) error {
	switch {
	case m.status == to, m.status == contract.Settled && to == contract.Closed:
		return nil
	case m.status >= contract.Closed:
		return m.notOpen()
	}
	v.setStatus(m, to)
	return nil
}

func (v *Venue) setStatus(m *Market, to contract.Status) {
	v.applyAndRecord(journal.StatusChanged, &journal.Status{Market: m.Index, Status: to})
	v.markForRequote(m)
}

func (v *Venue) applyStatus(m *Market, r *journal.Status) {
	m.status, m.yesValue = r.Status, r.YesValue
	if m.status >= contract.Closed {
		v.timers.Remove(m.closing)
		if m.house != nil {
			v.timers.Remove(m.house.sweep)
		}
	}
	if m.status == contract.Settled {
		for _, st := range m.seats {
			st.remove()
		}
		m.book, m.resting, m.seats, m.house, m.tape = book.New(), nil, nil, nil, tape.Tape{Last: m.tape.Last}
		v.spareOrders = nil // they point to the seats
	}
}
