package house

import (
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

// need is what a house wants cash for.
type need uint8

const (
	toTrade need = iota // an order may then rest across its curve
	toPost
	needs
)

// lack has the house take another turn once its account has more.
func (h *house) lack(n need) {
	if t := h.till; h.Schedule.Leading && !h.lacks[n] {
		h.lacks[n], t.hungry[n] = true, append(t.hungry[n], h)
		t.cash.Watch()
	}
}

// feed passes a wallet's new cash to its houses: first to all that may have an order to take.
func (hs *Houses) feed(wallet *ledger.Holding) {
	t := hs.tills.Get(wallet)
	if t == nil {
		return
	}
	hs.Schedule.Follow(schedule.Feeding, nil, func() {
		for _, h := range t.hungry[toTrade] {
			if h.till == t {
				h.lacks[toTrade] = false
				h.Uncross()
			}
		}
		t.hungry[toTrade], hs.failed = nil, failures{}
		if !t.fed { // or houses that take cash from each other's quotes could go on without end
			t.fed = true
			hs.feedNext(t, len(t.hungry[toPost]), maxShortTries)
		}
	})
	hs.Schedule.Follow(schedule.Tidying, nil, func() {
		if t.fed = false; len(t.hungry[toPost]) > 0 {
			t.cash.Watch()
		}
	})
}

// feedNext has up to so many post, one after another. It stops once a few could do nothing with what is left, so
// that an account which is short does not give all its houses a turn after each trade.
func (hs *Houses) feedNext(t *till, left, tries int) {
	if left == 0 || tries == 0 {
		return
	}
	h, before := t.hungry[toPost][0], hs.Last.Order
	t.hungry[toPost] = t.hungry[toPost][1:]
	if h.lacks[toPost] && h.till == t {
		h.lacks[toPost] = false
		h.Requote()
	}
	hs.Schedule.Follow(schedule.Feeding, nil, func() {
		waits := h.market.Lane.Spilling() && hs.spent(hs.done.taking) // for takes, and so has yet to try
		if h.lacks[toPost] && hs.Last.Order == before && !waits {
			tries--
		}
		hs.feedNext(t, left-1, tries)
	})
}
