package venue

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// RatesRequest is a pair of fee rates, in steps of contract.Rates.
type RatesRequest struct {
	Maker, Taker money.Steps
	Rebate       bool // Maker is paid to the maker
}

// FeesRequest is a market's fees.
type FeesRequest struct {
	RatesRequest
	Curve   contract.FeeCurve
	Account string
}

func (r *RatesRequest) validate(prefix string) (maker, taker contract.Rate, err error) {
	if maker, err = validateRate(prefix+"maker", r.Maker); err != nil {
		return 0, 0, err
	}
	if r.Rebate {
		maker = -maker
	}
	taker, err = validateRate(prefix+"taker", r.Taker)
	return maker, taker, err
}

func validateRate(field string, rate money.Steps) (contract.Rate, error) {
	n, err := optional(field, rate)
	if err == nil && n.Int64() > int64(contract.WholeRate) {
		return 0, fault.Invalid(field, "must be at most 1, which is 100%%")
	}
	return contract.Rate(n.Lo), err
}

func (v *Venue) validateFees(f *FeesRequest, traits contract.Traits) (fees contract.Fees, err error) {
	fees.Curve, fees.Account = f.Curve, f.Account
	switch fees.Maker, fees.Taker, err = f.validate("fees."); {
	case err != nil:
	case !contract.FeeCurves.Valid(f.Curve):
		err = fault.Invalid("fees.curve", "must be one of %s", contract.FeeCurves.Choices())
	case f.Curve == contract.Variance && !traits.HasShares:
		err = fault.Invalid("fees.curve", "variance "+sharesOnly)
	case fees.Maker != 0 || fees.Taker != 0 || f.Account != "":
		_, err = v.lookUp("fees.account", f.Account)
	}
	return fees, err
}

// fees returns what a new order of the seat is charged. A market without a fee account is free for all.
func (st *seat) fees() *contract.Fees {
	own, market := &st.account.standing, st.market.fees
	if market.Account == "" || !own.HasRates {
		return market
	}
	return st.share(contract.Fees{Maker: own.Maker, Taker: own.Taker, Curve: market.Curve, Account: market.Account})
}

// share returns a copy of fees that the seat's orders can have in common.
func (st *seat) share(fees contract.Fees) *contract.Fees {
	if st.ownFees == nil || *st.ownFees != fees {
		st.ownFees = new(contract.Fees)
		*st.ownFees = fees
	}
	return st.ownFees
}

// feeWallet returns where an order's fees go: to the market's fee account, or if it no longer has
// one, to the one that it had.
func (v *Venue) feeWallet(o *order) *ledger.Holding {
	m := o.seat.market
	a := v.account(cmp.Or(m.fees.Account, o.fees.Account))
	v.markForClosing(a)
	return a.Wallet(m.cash)
}
