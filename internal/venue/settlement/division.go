package settlement

import (
	"bytes"
	"cmp"
	"container/heap"
	"math/big"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// division says how much of the collateral each holder gets. journal.Division explains it.
type division struct {
	total   money.Amount
	weights *big.Int
	byCost  bool
	last    loss // of the last holder who is rounded up; it has no user if none is

	market *state.Market // whose values follow
	values [2]*big.Int   // of a lot, by outcome

	// What the methods return is in these, so that paying a crowd makes no garbage.
	lots, part, weight, product, quotient, remainder big.Int
}

func newDivision(markets []*state.Market) *division {
	d := &division{total: markets[0].Shares.Collateral(), weights: new(big.Int)}
	for _, m := range markets {
		if m.Status.Void {
			d.weights.Add(d.weights, m.Shares.Cost().Big())
		}
	}
	d.byCost = d.weights.Sign() > 0
	if d.byCost {
		return d
	}
	for _, m := range markets {
		d.weights.Add(d.weights, d.worth(m, m.Shares.Outstanding(contract.Yes), m.Shares.Outstanding(contract.No)))
	}
	return d
}

func restoreDivision(r *journal.Division) *division {
	return &division{
		total: r.Total, weights: new(big.Int).SetBytes(r.Weights), byCost: r.ByCost,
		last: loss{new(big.Int).SetBytes(r.Remainder), r.LastMarket, r.User},
	}
}

func (d *division) record(first *state.Market) *journal.Division {
	r := &journal.Division{Market: first.Index, Total: d.total, Weights: d.weights.Bytes(), ByCost: d.byCost}
	if d.last.user != "" {
		r.Remainder, r.LastMarket, r.User = d.last.remainder.Bytes(), d.last.market, d.last.user
	}
	return r
}

// worth returns the weight of so many lots. In a void where nothing has cost anything, all count alike.
func (d *division) worth(m *state.Market, yes, no money.Amount) *big.Int {
	if d.market != m {
		d.market, d.values = m, [2]*big.Int{m.Status.YesValue.Big(), wholePayout(m).Sub(m.Status.YesValue).Big()}
		if m.Status.Void {
			d.values[0] = d.values[1]
		}
	}
	d.weight.Mul(yes.Into(&d.lots), d.values[0])
	return d.weight.Add(&d.weight, d.part.Mul(no.Into(&d.lots), d.values[1]))
}

// exact reports whether every lot is worth a whole number of cash units, so that nobody is rounded.
func (d *division) exact(markets []*state.Market) bool {
	one := money.Amount{Lo: 1}
	return !d.byCost && !slices.ContainsFunc(markets, func(m *state.Market) bool {
		return d.rounds(d.worth(m, one, money.Amount{})) || d.rounds(d.worth(m, money.Amount{}, one))
	})
}

func (d *division) rounds(weight *big.Int) bool {
	_, remainder := d.share(weight)
	return remainder.Sign() != 0
}

// share returns the part of the total that a weight gets, rounded down, and the remainder.
func (d *division) share(weight *big.Int) (money.Amount, *big.Int) {
	if d.weights.Sign() == 0 {
		return money.Amount{}, d.weights
	}
	d.quotient.QuoRem(d.product.Mul(weight, d.total.Into(&d.part)), d.weights, &d.remainder)
	amount, _ := money.FromBig(&d.quotient)
	return amount, &d.remainder
}

func (d *division) roundedDown(st *state.Seat) (amount money.Amount, lost loss) {
	weight := st.Position.Cost().Into(&d.weight)
	if !d.byCost {
		weight = d.worth(st.Market, st.Traded(contract.Yes).Total(), st.Traded(contract.No).Total())
	}
	amount, lost.remainder = d.share(weight)
	lost.market, lost.user = st.Market.Index, st.Account.User
	return amount, lost
}

// amount returns what a holder is paid.
func (d *division) amount(st *state.Seat) money.Amount {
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

// losses is a heap of holders, with the first to be rounded up on top. It is made at its full size, and
// is mostly free of pointers, so that a million holders never stall the Engine.
type losses struct {
	seats      []*state.Seat // in order of market and user
	width      int
	remainders []byte   // so many bytes for each seat, big-endian
	heap       []uint32 // of indexes into those
}

func newLosses(d *division, holders int) *losses {
	width := (d.weights.BitLen() + 7) / 8
	return &losses{make([]*state.Seat, 0, holders), width, make([]byte, 0, holders*width), make([]uint32, 0, holders)}
}

func (h *losses) add(st *state.Seat, remainder *big.Int) {
	h.remainders = append(h.remainders, make([]byte, h.width)...)
	remainder.FillBytes(h.remainder(uint32(len(h.seats))))
	h.seats = append(h.seats, st)
	heap.Push(h, nil)
}

func (h *losses) top() loss {
	st := h.seats[h.heap[0]]
	return loss{new(big.Int).SetBytes(h.remainder(h.heap[0])), st.Market.Index, st.Account.User}
}

func (h *losses) remainder(i uint32) []byte { return h.remainders[int(i)*h.width:][:h.width] }

func (h *losses) Len() int { return len(h.heap) }

func (h *losses) Swap(i, j int) { h.heap[i], h.heap[j] = h.heap[j], h.heap[i] }

// Push takes the latest seat, since an index in an interface would be allocated.
func (h *losses) Push(any) { h.heap = append(h.heap, uint32(len(h.seats)-1)) }

func (h *losses) Less(i, j int) bool {
	a, b := h.heap[i], h.heap[j]
	return cmp.Or(bytes.Compare(h.remainder(b), h.remainder(a)), cmp.Compare(a, b)) < 0
}

func (h *losses) Pop() any {
	h.heap = h.heap[:len(h.heap)-1]
	return nil
}
