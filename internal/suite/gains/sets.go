package gains

import cb "github.com/crossbook-go/crossbook"

type share struct {
	*market
	outcome cb.Outcome
}

// set is shares that are sure to pay so much together.
type set struct {
	shares []share
	pays   int64
}

// gain returns what the set pays beyond its cost, or 0 if one of the shares is not to be had.
func (s set) gain(buy func(share) (filled, cost int64)) int64 {
	gain := s.pays
	for _, share := range s.shares {
		filled, cost := buy(share)
		if filled == 0 {
			return 0
		}
		gain -= cost
	}
	return gain
}

// cheapSets returns the sets that cost less than they pay, by a preview of each share.
func (w *world) cheapSets(c *contest) (cheap []set) {
	var sets []set
	allYes, allNo := set{pays: w.payout}, set{pays: -w.payout}
	for _, m := range w.markets {
		if m.contest != c || m.dropped && w.state(m).Status == cb.MarketSettled { // until then, a drop can be corrected
			continue
		}
		yes, no := share{m, cb.Yes}, share{m, cb.No}
		sets = append(sets, set{[]share{yes, no}, w.payout})
		allYes.shares, allNo.shares = append(allYes.shares, yes), append(allNo.shares, no)
		allNo.pays += w.payout
	}
	if !c.lone {
		sets = append(sets, allYes, allNo)
	}
	for _, s := range sets {
		if s.gain(func(s share) (int64, int64) { return offer(w.Engine, s.market, s.outcome, 1) }) > 0 {
			cheap = append(cheap, s)
		}
	}
	return cheap
}

// checkSets has the ring buy each cheap set, since the previews of its shares may all have counted on the
// same cash of a house.
func (w *world) checkSets() {
	for _, c := range w.contests {
		for _, cheap := range w.cheapSets(c) {
			gain := cheap.gain(func(s share) (int64, int64) {
				r, _ := w.Place(ctx, marketBuy(c.taker, s, 1))
				w.note("%s in %s: buy %s 1 of a set, gets %s for %s", c.taker, s.id, s.outcome, r.Order.Filled, r.Order.Value)
				return r.Order.Filled.IntPart(), r.Order.Value.IntPart()
			})
			w.readEvents()
			w.hold(NoCheapSet, gain <= 0, "a set in %s costs %d less", c.id, gain)
		}
	}
}
