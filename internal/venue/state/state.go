// Package state holds the things that the parts of the state machine work on: assets, accounts, markets, seats
// and orders. It finds them, keeps their indexes and records their changes, and carries out no command.
//
// Any part may read an exported field. Only this package sets one, unless its comment names another.
package state

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// State is what all the parts share. What only one of them needs, it keeps to itself.
type State struct {
	Limits   valid.Limits
	Backlog  error            // refuses the commands of this call that may wait
	Last     journal.Counters // the last IDs given out
	Schedule schedule.Scheduler
	Ledger   ledger.Ledger
	Records  Recorder
	Assets   Assets
	Markets  Markets
	Accounts Accounts
}

// Init readies a zero State, which must not be copied afterwards.
func (s *State) Init(limits valid.Limits) {
	s.Limits, s.Schedule.Witness = limits, &s.Records
	if limits.Fills > 0 {
		s.Schedule.Overrun = func() {
			s.Backlog = fmt.Errorf("%w: the batch has set off more stops than can run within it", fault.ErrBacklog)
		}
	}
	s.Records = Recorder{clock: &s.Schedule.Clock, ledger: &s.Ledger}
	s.Assets = Assets{limits: &s.Limits, byID: map[string]*ledger.Asset{}}
	s.Markets = Markets{limits: &s.Limits, schedule: &s.Schedule, assets: &s.Assets}
	s.Accounts = Accounts{limits: &s.Limits, schedule: &s.Schedule}
}

// In is a record, with the market whose units it counts in.
type In[R any] struct {
	Spec   *contract.Spec
	Record R
}

// UnlessBusy puts off a refusal for lack of funds, while some are locked by orders that are about to
// be cancelled in another market.
func (s *State) UnlessBusy(a *Account, refusal error) error {
	if s.Schedule.MayWait() && errors.Is(refusal, fault.ErrInsufficientFunds) &&
		slices.ContainsFunc(a.Seats, func(st *Seat) bool { return len(st.Orders) > 0 && s.Schedule.Blocked(st.Market.Lane) }) {
		return schedule.ErrBusy
	}
	return refusal
}
