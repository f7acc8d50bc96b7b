package state

import (
	"errors"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Markets is all the markets and questions.
type Markets struct {
	ByID          shrink.Map[string, *Market]
	ByIndex       shrink.Map[uint32, *Market]
	ByStatus      [contract.Preopen + 1]Sorted[*Market] // in order of creation; the first has all
	QuestionsByID shrink.Map[string, *Question]
	Questions     Sorted[*Question]
	latest        *Market // that was asked for; orders come in runs

	limits   *valid.Limits
	schedule *schedule.Scheduler
	assets   *Assets
}

// Unsettled yields the markets that are not settled.
func (x *Markets) Unsettled(yield func(*Market) bool) {
	for _, s := range [...]contract.Status{contract.Preopen, contract.Open, contract.Halted, contract.Closed} {
		for m := range x.ByStatus[s].All {
			if !yield(m) {
				return
			}
		}
	}
}

// Find finds the market that a request names. It returns ErrBusy while that has work outstanding.
func (x *Markets) Find(id string) (*Market, error) {
	m := x.latest
	if m == nil || m.ID != id {
		m = x.ByID.Get(id)
		x.latest = m
	}
	if m != nil && !x.schedule.Clear(m.Lane) {
		if err := x.schedule.Ready(m.Lane); err != nil {
			return nil, err
		}
		m = x.ByID.Get(id) // a timer may have forgotten it
	}
	if m != nil {
		return m, nil
	}
	return nil, x.limits.Unknown("market", id, fault.ErrMarketNotFound)
}

// FindWithShares is Find for a request that concerns outcomes.
func (x *Markets) FindWithShares(id string) (*Market, error) {
	m, err := x.Find(id)
	if err == nil && !m.HasShares {
		return nil, fault.Invalid("market", "%s is a %s market, and has no outcomes", id, contract.Kinds.String(m.Kind))
	}
	return m, err
}

// Lot returns the grid on which to count a swap's quantity. If it names nothing that exists any grid
// will do, since it is refused.
func (x *Markets) Lot(market, question string) money.Grid {
	if m := x.ByID.Get(market); m != nil {
		return m.Lot
	}
	if q := x.QuestionsByID.Get(question); q != nil {
		return q.Markets[0].Lot
	}
	return money.Finest
}

// Add opens a market.
func (x *Markets) Add(r *journal.Market) (*Market, error) {
	if x.ByID.Get(r.ID) != nil || x.ByIndex.Get(r.Index) != nil {
		return nil, errors.New("a market is defined twice")
	}
	spec, err := contract.NewSpec(r.Index, r.Terms, x.assets.Catalog.Assets())
	if err != nil {
		return nil, err
	}
	cash := x.assets.List[r.Quote]
	m := &Market{
		Spec: spec, Status: journal.Status{Market: r.Index, Status: contract.Open}, CashAsset: cash, Shares: ledger.NewShares(spec, cash),
		Lane: new(schedule.Lane), Book: book.New(), listing: journal.NewListing(spec),
	}
	m.alone[0] = m
	if m.HasBase {
		m.base = x.assets.List[r.Base]
	}
	x.ByID.Put(r.ID, m)
	x.ByIndex.Put(r.Index, m)
	x.ByStatus[0].Put(m)
	x.ByStatus[contract.Open].Put(m)
	return m, nil
}

// SetStatus moves a market to another stage of its life.
func (x *Markets) SetStatus(m *Market, r *journal.Status) {
	x.ByStatus[m.Status.Status].Delete(m)
	x.ByStatus[r.Status].Put(m)
	m.Status, m.AuctionPrice, m.outlook = *r, 0, outlook{}
	if r.Dropped && m.Final() && m.InPlay() {
		m.Question.drop(m)
	}
	if m.HasShares && !r.Dropped {
		m.Stakes().SetMode(m.stakesMode())
	}
	m.MarkBest()
	m.Question.review()
}

// Remove forgets a settled market, and its question.
func (x *Markets) Remove(m *Market) {
	x.schedule.Unset(m.Alarm)
	x.latest = nil
	x.ByID.Delete(m.ID)
	x.ByIndex.Delete(m.Index)
	x.ByStatus[0].Delete(m)
	x.ByStatus[m.Status.Status].Delete(m)
	if q := m.Question; q != nil {
		x.QuestionsByID.Delete(q.ID)
		x.Questions.Delete(q)
	}
}
