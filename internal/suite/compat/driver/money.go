package driver

import cb "github.com/crossbook-go/crossbook"

const (
	treasury  = "treasury"
	penniless = "penniless" // a house that never has any money
	residue   = "residue"   // the account of most questions
)

var (
	traders = []string{"ada", "bo", "cy", "Émile", "flo"}
	houses  = []string{"house", "annex"} // the accounts of automatic liquidity
)

func (r *run) user() string {
	if r.oneIn(25) {
		return pick(r.dice, houses[0], houses[1], treasury, r.badName())
	}
	return pick(r.dice, traders...)
}

func (r *run) newTransfer() cb.Transfer {
	if len(r.transfers) > 0 && r.oneIn(5) {
		t := pick(r.dice, r.transfers...)
		if r.oneIn(3) {
			t.User = r.user()
		}
		return t
	}
	t := cb.Transfer{ID: r.name("t"), User: r.user(), Asset: pick(r.dice, assets...).ID, Amount: r.multiple(dec("0.7"), 200)}
	switch r.IntN(20) {
	case 0:
		t.ID = pick(r.dice, "", "a\nb")
	case 1:
		t.Asset = r.badName()
	case 2:
		t.Asset, t.Amount = "WEI", dec("6e18") // two of these pass the limit of an asset's total
	case 3, 4:
		balance, _ := r.engine.Balance(ctx, t.User, t.Asset)
		t.Amount = balance.Available
	}
	r.transfers = append(r.transfers, t)
	return t
}

func (r *run) transfer() {
	switch t := r.newTransfer(); {
	case !r.mayActAs(t.User):
	case r.oneIn(3) && r.mayWithdraw(t):
		r.call("Withdraw", t).ended(r.engine.Withdraw(ctx, t))
	default:
		r.call("Deposit", t).ended(r.engine.Deposit(ctx, t))
	}
}

func (r *run) split() {
	user, m := r.user(), r.market()
	if quantity := r.multiple(m.Lot, 40); r.mayActAs(user) {
		r.call("Split", user, m.ID, quantity).ended(r.engine.Split(ctx, user, m.ID, quantity))
	}
}

func (r *run) merge() {
	user, m := r.user(), r.market()
	if quantity := r.multiple(m.Lot, 6); r.mayActAs(user) && r.mayMerge(m.ID) {
		r.call("Merge", user, m.ID, quantity).ended(r.engine.Merge(ctx, user, m.ID, quantity))
	}
}
