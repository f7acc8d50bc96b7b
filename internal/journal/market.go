package journal

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Market is a market's terms.
type Market struct {
	contract.Terms
	Title         string
	Fees          contract.Fees
	ClosesAt      int64
	Netting       bool
	PositionLimit money.Amount // in lots

	Index             uint32 // in format 1, the next
	Description       string
	MinQuantity       book.Lots
	Step, Taper, Band book.Ticks
	DelayNanos        int64
	HoldProfit        bool
	OpensAt           int64
	TakerDelayNanos   int64
}

func (r *Market) fields(c *codec) {
	c.text(&r.ID)
	c.text(&r.Title)
	c.units(&r.Terms)
	c.fees(&r.Fees)
	number(c, &r.ClosesAt)
	c.flag(&r.Netting)
	c.amount(&r.PositionLimit)
	if c.format1 {
		return
	}
	number(c, &r.Index)
	c.text(&r.Description)
	number(c, &r.MinQuantity)
	number(c, &r.Step)
	number(c, &r.Taper)
	number(c, &r.Band)
	number(c, &r.DelayNanos)
	if !c.before3 {
		optional(c, 1, &r.HoldProfit, (*codec).flag)
		optional(c, 2, &r.OpensAt, number)
		optional(c, 3, &r.TakerDelayNanos, number)
		c.endOptional()
	}
}

func (c *codec) units(t *contract.Terms) {
	number(c, &t.Kind)
	number(c, &t.Base)
	number(c, &t.Quote)
	c.grid(&t.Tick)
	c.grid(&t.Lot)
	number(c, &t.Payout)
}

// Listing gives a market's name and units. It comes before the first event of a call that names
// the market, so that any batch can be decoded after the market has been forgotten.
type Listing struct {
	Market  uint32
	Encoded []byte // most readers know the market already, and skip this
}

// NewListing returns the Listing of a market.
func NewListing(s *contract.Spec) Listing {
	var c codec
	terms := s.Terms
	c.text(&terms.ID)
	c.units(&terms)
	return Listing{s.Index, c.buf}
}

// Spec returns the market that r lists.
func (r *Listing) Spec(assets []*contract.Asset) (*contract.Spec, error) {
	var terms contract.Terms
	c := codec{buf: r.Encoded, decoding: true}
	c.text(&terms.ID)
	if c.units(&terms); c.err != nil {
		return nil, c.err
	}
	return contract.NewSpec(r.Market, terms, assets)
}

func (r *Listing) fields(c *codec) {
	number(c, &r.Market)
	c.blob(&r.Encoded)
}

// Stage says how far a closed market's result has come.
type Stage uint8

// The stages. A market with no result has none, and nor has one that is settled.
const (
	Announced Stage = iota + 1 // it can be replaced until it is paid
	Paying
)

// Status is a market's stage of life.
type Status struct {
	Market   uint32
	Status   contract.Status
	YesValue money.Amount // in steps of 10^-18

	Reopens contract.Status // what it was when the clock closed it; 0 if it is closed for good
	Stage   Stage
	Void    bool
	Dropped bool  // it loses ahead of the rest of its question
	At      int64 // when payment begins, or once it is settled when that ended
	FirstAt int64 // At as it was announced, before any clock was set back
	Refund  bool  // the Void returns the stakes
}

func (r *Status) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.Status)
	c.amount(&r.YesValue)
	if c.format1 {
		return
	}
	number(c, &r.Reopens)
	number(c, &r.Stage)
	c.flag(&r.Void)
	c.flag(&r.Dropped)
	number(c, &r.At)
	number(c, &r.FirstAt)
	if !c.before3 {
		optional(c, 1, &r.Refund, (*codec).flag)
		c.endOptional()
	}
}

// Question joins markets that have just been created. One that only gives a new title has none.
type Question struct {
	ID, Title, Account string
	Markets            []Market // as they were created
}

func (r *Question) fields(c *codec) {
	c.text(&r.ID)
	c.text(&r.Title)
	c.text(&r.Account)
	list(c, &r.Markets, (*Market).fields)
}

// Outcome joins a market that has just been created to a question, as a part of the market From. Until its
// Ready, the holders of From are being given their new shares.
type Outcome struct {
	Question, From string
	Market         Market
}

func (r *Outcome) fields(c *codec) {
	c.text(&r.Question)
	c.text(&r.From)
	r.Market.fields(c)
}

// Ready says that all the shares of a new Outcome have been handed out.
type Ready struct{ Market uint32 }

func (r *Ready) fields(c *codec) { number(c, &r.Market) }

// Forgotten removes a settled market. Its question, if it has one, goes too.
type Forgotten struct {
	Market   uint32
	Question string
}

func (r *Forgotten) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.Question)
}

// Clearing begins or ends the cancelling of more orders than one call may take.
type Clearing struct {
	Market uint32
	User   string // empty for everybody
	Reason contract.Reason
	Done   bool

	Dismisses bool   // orders that wait out a taker delay are not cancelled, but kept from resting
	Group     string // of the User's; empty for all their orders
}

func (r *Clearing) fields(c *codec) {
	number(c, &r.Market)
	c.text(&r.User)
	number(c, &r.Reason)
	c.flag(&r.Done)
	if !c.before3 {
		optional(c, 1, &r.Dismisses, (*codec).flag)
		optional(c, 2, &r.Group, (*codec).text)
		c.endOptional()
	}
}

// Division fixes each holder's payout before the first is made. A holder gets Total × their weight
// ÷ Weights, rounded down, and one unit more if they lose at least as much by that as the last
// holder who is rounded up. Weights and Remainder are big-endian numbers.
type Division struct {
	Market  uint32 // the first of those that are paid together
	Total   money.Amount
	Weights []byte
	ByCost  bool // the weight is what the shares cost, and not what they are worth

	// The last holder who is rounded up. Without a User, none is.
	Remainder  []byte
	LastMarket uint32
	User       string
}

func (r *Division) fields(c *codec) {
	number(c, &r.Market)
	c.amount(&r.Total)
	c.blob(&r.Weights)
	c.flag(&r.ByCost)
	c.blob(&r.Remainder)
	number(c, &r.LastMarket)
	c.text(&r.User)
}
