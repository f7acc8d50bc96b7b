package venue

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// division says how much of the collateral each holder gets. journal.Division explains it.
type division struct {
	total   money.Amount
	weights *big.Int
	byCost  bool
	last    loss // of the last holder who is rounded up; it has no user if none is

	market *Market     // whose values follow
	values [2]*big.Int // of a lot, by outcome
}

func newDivision(markets []*Market) *division {
	d := &division{total: markets[0].shares.Collateral(), weights: new(big.Int)}
	for _, m := range markets {
		if m.status.Void {
			d.weights.Add(d.weights, m.shares.Cost().Big())
		}
	}
	if d.byCost = d.weights.Sign() > 0; d.byCost {
		return d
	}
	for _, m := range markets {
		d.weights.Add(d.weights, d.worth(m, m.shares.Outstanding(contract.Yes), m.shares.Outstanding(contract.No)))
	}
	return d
}

func restoreDivision(r *journal.Division) *division {
	return &division{
		total: r.Total, weights: new(big.Int).SetBytes(r.Weights), byCost: r.ByCost,
		last: loss{new(big.Int).SetBytes(r.Remainder), r.LastMarket, r.User},
	}
}

func (d *division) record(first *Market) *journal.Division {
	r := &journal.Division{Market: first.Index, Total: d.total, Weights: d.weights.Bytes(), ByCost: d.byCost}
	if d.last.user != "" {
		r.Remainder, r.LastMarket, r.User = d.last.remainder.Bytes(), d.last.market, d.last.user
	}
	return r
}

// worth returns the weight of so many lots. In a void where nothing has cost anything, all count alike.
func (d *division) worth(m *Market, yes, no money.Amount) *big.Int {
	if d.market != m {
		d.market, d.values = m, [2]*big.Int{m.status.YesValue.Big(), m.wholePayout().Sub(m.status.YesValue).Big()}
		if m.status.Void {
			d.values[0] = d.values[1]
		}
	}
	forYes, forNo := yes.Big(), no.Big()
	return forYes.Add(forYes.Mul(forYes, d.values[0]), forNo.Mul(forNo, d.values[1]))
}

// exact reports whether every lot is worth a whole number of cash units, so that nobody is rounded.
func (d *division) exact(markets []*Market) bool {
	one := money.Amount{Lo: 1}
	return !d.byCost && !slices.ContainsFunc(markets, func(m *Market) bool {
		_, ofYes := d.share(d.worth(m, one, money.Amount{}))
		_, ofNo := d.share(d.worth(m, money.Amount{}, one))
		return ofYes.Sign() != 0 || ofNo.Sign() != 0
	})
}

// share returns the part of the total that a weight gets, rounded down, and the remainder.
func (d *division) share(weight *big.Int) (money.Amount, *big.Int) {
	remainder := new(big.Int)
	if d.weights.Sign() == 0 {
		return money.Amount{}, remainder
	}
	weight.Mul(weight, d.total.Big()).QuoRem(weight, d.weights, remainder)
	amount, _ := money.FromBig(weight)
	return amount, remainder
}

func (d *division) roundedDown(st *seat) (amount money.Amount, lost loss) {
	weight := st.position.Cost().Big()
	if !d.byCost {
		weight = d.worth(st.market, st.traded(contract.Yes).Total(), st.traded(contract.No).Total())
	}
	amount, lost.remainder = d.share(weight)
	lost.market, lost.user = st.market.Index, st.account.user
	return amount, lost
}

// amount returns what a holder is paid.
func (d *division) amount(st *seat) money.Amount {
	amount, lost := d.roundedDown(st)
	if d.last.user != "" && !d.last.before(lost) {
		return amount.Add(money.Amount{Lo: 1})
	}
	return amount
}

// loss is what a holder loses by rounding down.
type loss struct {
	remainder *big.Int
	market    uint32
	user      string
}

// before reports whether l is rounded up ahead of other.
func (l loss) before(other loss) bool {
	return cmp.Or(other.remainder.Cmp(l.remainder), cmp.Compare(l.market, other.market), cmp.Compare(l.user, other.user)) < 0
}

// losses is a heap.
type losses []loss

func (h losses) Len() int           { return len(h) }
func (h losses) Less(i, j int) bool { return h[i].before(h[j]) }
func (h losses) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *losses) Push(x any)        { *h = append(*h, x.(loss)) }

func (h *losses) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
