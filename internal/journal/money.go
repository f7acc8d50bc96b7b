package journal

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Asset defines the next asset.
type Asset struct {
	ID       string
	Decimals uint8
}

func (r *Asset) fields(c *codec) {
	c.text(&r.ID)
	number(c, &r.Decimals)
}

// Collateral is the cash that backs a market's shares, or those of its whole question.
type Collateral struct {
	Market   uint32
	Amount   money.Amount
	Question string
}

func (r *Collateral) fields(c *codec) {
	number(c, &r.Market)
	c.amount(&r.Amount)
	if !c.format1 {
		c.text(&r.Question)
	}
}

// Holding is what a user has of one thing.
type Holding struct{ Available, Locked money.Amount }

func (r *Holding) fields(c *codec) {
	c.amount(&r.Available)
	c.amount(&r.Locked)
}

// Balance is a user's holding of an asset.
type Balance struct {
	Asset uint32
	User  string
	Holding
}

func (r *Balance) fields(c *codec) {
	switch {
	case c.format1:
		number(c, &r.Asset)
		c.text(&r.User)
		r.Holding.fields(c)
	case c.decoding:
		var asset, size uint64
		asset, r.Available.Lo, r.Available.Hi, r.Locked.Lo, r.Locked.Hi, size = c.getGroup()
		r.Asset, r.User = uint32(asset), c.user(size)
	default:
		c.putGroup(uint64(r.Asset), r.Available.Lo, r.Available.Hi, r.Locked.Lo, r.Locked.Hi, uint64(len(r.User)))
		c.buf = append(c.buf, r.User...)
	}
}

// Position is a user's shares in a market, in lots.
type Position struct {
	Market  uint32
	User    string
	Yes, No Holding
	Cost    [2]money.Amount // by outcome
}

func (r *Position) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.User)
	r.Yes.fields(c)
	r.No.fields(c)
	if !c.format1 {
		c.amount(&r.Cost[0])
		c.amount(&r.Cost[1])
	}
}

// Transfer is a deposit or a withdrawal, and the asset's supply after it.
type Transfer struct {
	Asset          uint32
	ID, User       string
	Amount, Supply money.Amount
	Memo           string
}

func (r *Transfer) fields(c *codec) {
	number(c, &r.Asset)
	c.text(&r.ID)
	c.text(&r.User)
	c.amount(&r.Amount)
	c.amount(&r.Supply)
	if !c.before3 {
		optional(c, 1, &r.Memo, (*codec).text)
		c.endOptional()
	}
}

// Payout is what a holder was paid at settlement, and for how many lots.
type Payout struct {
	Market          uint32
	User            string
	Yes, No, Amount money.Amount
	Profit          money.Signed
}

func (r *Payout) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.User)
	c.amount(&r.Yes)
	c.amount(&r.No)
	c.amount(&r.Amount)
	if !c.format1 {
		c.signed(&r.Profit)
	}
}

// Stake is the net cash that has left an account because of a lone market or a question, and what is locked for it.
type Stake struct {
	Asset                  uint32
	Market, Question, User string
	Amount                 money.Signed
	Held                   money.Amount
}

func (r *Stake) fields(c *codec) {
	number(c, &r.Asset)
	c.text(&r.Market)
	c.text(&r.Question)
	c.text(&r.User)
	c.signed(&r.Amount)
	c.amount(&r.Held)
}

// Supply is an asset's total over all users. It occurs in snapshots.
type Supply struct {
	Asset  uint32
	Amount money.Amount
}

func (r *Supply) fields(c *codec) {
	number(c, &r.Asset)
	c.amount(&r.Amount)
}

// Payment moves an asset from one user to another.
type Payment struct {
	Asset        uint32
	ID, From, To string
	Amount       money.Amount
	Memo         string
	Forced       bool
}

func (r *Payment) fields(c *codec) {
	number(c, &r.Asset)
	c.text(&r.ID)
	c.text(&r.From)
	c.text(&r.To)
	c.amount(&r.Amount)
	if !c.before3 {
		optional(c, 1, &r.Memo, (*codec).text)
		optional(c, 2, &r.Forced, (*codec).flag)
		c.endOptional()
	}
}

// Swap is shares exchanged for cash or for other shares, without a trade.
type Swap struct {
	ID, User, Question string
	Cash               money.Signed
	Legs               []SwapLeg
}

// SwapLeg is a Swap's changes in one market.
type SwapLeg struct {
	Market          uint32
	Yes, No, Profit money.Signed
}

func (r *Swap) fields(c *codec) {
	c.text(&r.ID)
	c.text(&r.User)
	c.text(&r.Question)
	c.signed(&r.Cash)
	list(c, &r.Legs, func(leg *SwapLeg, c *codec) {
		number(c, &leg.Market)
		c.signed(&leg.Yes)
		c.signed(&leg.No)
		c.signed(&leg.Profit)
	})
}

// Key says that a command's ID has been used. It holds hashes of the ID and of the rest of the command.
type Key struct {
	ID      [2]uint64
	Command uint64
	Time    int64
}

func (r *Key) fields(c *codec) {
	number(c, &r.ID[0])
	number(c, &r.ID[1])
	number(c, &r.Command)
	number(c, &r.Time)
}

// Standing is what the operator has set for a user.
type Standing struct {
	User             string
	Frozen, HasRates bool
	Maker, Taker     contract.Rate
}

func (r *Standing) fields(c *codec) {
	c.text(&r.User)
	c.flag(&r.Frozen)
	c.flag(&r.HasRates)
	number(c, &r.Maker)
	number(c, &r.Taker)
}
