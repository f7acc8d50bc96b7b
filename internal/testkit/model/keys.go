package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// key is a user's client ID or the ID of their swap, or without a user that of a transfer or payment.
type key struct {
	user, id string
	order    bool
}

// use is the command that has taken a key.
type use struct {
	command string
	time    time.Time
}

func (m *Model) forgetKeys() {
	m.receipts = slices.DeleteFunc(m.receipts, func(c receipt) bool { return m.outlived(c.ended, m.limits.ClientIDWindow) })
	maps.DeleteFunc(m.keys, func(_ key, u use) bool { return m.count(caseKeyForgotten, m.outlived(u.time, m.retention.Transfers)) })
}

// mayLinger reports whether the Engine is free to remember a key whose time is up, because the clock
// has been set back since or just before it was used.
func (m *Model) mayLinger(k key) bool { return m.now.Before(m.lingers[k]) }

// MayLinger reports whether the Engine is free to remember the ID of a user's swap or not, or for ""
// that of a transfer or payment.
func (m *Model) MayLinger(user, id string) bool {
	k := key{user: user, id: id}
	_, taken := m.keys[k]
	return !taken && m.mayLinger(k)
}

func describe(command cb.Command) string { return fmt.Sprintf("%T%v", command, command) }

// keyed runs a command unless its key is taken.
func (m *Model) keyed(k key, command cb.Command, run func() error) error {
	first, taken := m.keys[k]
	if m.count(caseKeyRetry, taken && first.command == describe(command)) {
		return nil
	}
	err := m.atomically(func() error {
		return errors.Join(run(), refuseIf(k.id == "", cb.ErrInvalid), refuseIf(taken, cb.ErrConflict))
	})
	if err == nil {
		m.keys[k], m.lingers[k] = use{describe(command), m.now}, m.latest.Add(m.retention.Transfers)
	}
	return err
}

// Deposit credits a user.
func (m *Model) Deposit(t cb.Transfer) error {
	return m.move(cb.Deposit(t), cb.Payment{ID: t.ID, From: outside, To: t.User, Asset: t.Asset, Amount: t.Amount, Memo: t.Memo})
}

// outside is the user from whom deposits come, and to whom withdrawals go.
const outside = "(outside)"

const longestMemo = 1024

func (m *Model) move(command cb.Command, p cb.Payment) error {
	badMemo := refuseIf(m.count(caseBadMemo, len(p.Memo) > longestMemo || strings.Contains(p.Memo, "\n")), cb.ErrInvalid)
	if _, ok := m.decimals[p.Asset]; !ok {
		return errors.Join(cb.ErrAssetNotFound, badMemo, refuseIf(p.From == p.To, cb.ErrInvalid))
	}
	return m.keyed(key{id: p.ID}, command, func() error {
		err := refuseIf(!onGrid(p.Amount, m.Unit(p.Asset)) || p.From == p.To, cb.ErrInvalid)
		m.met(caseForced, p.Forced && m.frozen(p.From) != nil)
		err = errors.Join(err, badMemo, refuseIf(!p.Forced, m.frozen(p.From)))
		from, to := holding{user: p.From, of: p.Asset}, holding{user: p.To, of: p.Asset}
		if p.From != outside {
			err = errors.Join(err, m.afford(from, p.Amount))
		}
		m.add(from, p.Amount.Neg())
		m.add(to, p.Amount)
		return err
	})
}

// receipt is the first answer to an order with a client ID.
type receipt struct {
	request       cb.OrderRequest
	result        cb.Result
	placed, ended time.Time // the second is zero while the order is open
	later         int       // how many of its user's orders have ended since
}

func (m *Model) receipt(r cb.OrderRequest) (receipt, bool) {
	i := slices.IndexFunc(m.receipts, func(c receipt) bool { return c.request.User == r.User && c.request.ClientID == r.ClientID })
	if i < 0 {
		return receipt{}, false
	}
	return m.receipts[i], true
}

// retry returns the receipt of a request that has been accepted before.
func (m *Model) retry(r cb.OrderRequest) (receipt, bool) {
	first, taken := m.receipt(r)
	return first, taken && describe(first.request) == describe(r)
}

func (m *Model) noteEndedOrders() {
	for i, c := range m.receipts {
		if !c.ended.IsZero() || m.index(c.request.User, c.result.Order.ID) >= 0 {
			continue
		}
		m.receipts[i].ended = m.now
		m.lingers[key{c.request.User, c.request.ClientID, true}] = m.latest.Add(m.limits.ClientIDWindow)
		for j, other := range m.receipts {
			if other.request.User == c.request.User && other.ended.Equal(m.now) && j != i {
				m.receipts[i].later++ // the docs leave open which of these ended first
			}
			if other.request.User == c.request.User && !other.ended.IsZero() && j != i {
				m.receipts[j].later++
			}
		}
	}
}

// MayForget reports whether the Engine is free to remember the request's client ID or not, now or
// after so many more of its user's orders have ended. An order that rests may take the place of one that has ended.
func (m *Model) MayForget(r cb.OrderRequest, more int) bool {
	first, ok := m.receipt(r)
	if !ok && len(m.Portfolio(r.User).Balances) == 0 { // an order of a user without an account need not be remembered
		return true
	}
	return ok && first.later+more+1 >= m.limits.ClientIDs || !ok && m.mayLinger(key{r.User, r.ClientID, true})
}
