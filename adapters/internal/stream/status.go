package stream

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Status is a market's stage of life.
type Status struct {
	Market    string                 `json:"s"`
	Status    crossbook.MarketStatus `json:"status"`
	YesValue  *decimal.Decimal       `json:"yes_value,omitempty"`
	Voided    bool                   `json:"voided,omitzero"`
	Refunded  bool                   `json:"refunded,omitzero"`
	Announced crossbook.Announcement `json:"announced,omitzero"`
}

// NewStatus returns c as a message, which has a YesValue only once the market is settled.
func NewStatus(c crossbook.StatusChange) *Status {
	s := &Status{Market: c.Market, Status: c.Status, Voided: c.Voided, Refunded: c.Refunded, Announced: c.Announced}
	if c.Status == crossbook.MarketSettled {
		s.YesValue = &c.YesValue
	}
	return s
}

// Terms is what everybody may know of the terms that an update can change. It lists its fields, so
// that the fee account is not among them.
type Terms struct {
	Market        string          `json:"s"`
	Title         string          `json:"title"`
	Description   string          `json:"description,omitzero"`
	OpensAt       time.Time       `json:"opens_at,omitzero"`
	ClosesAt      time.Time       `json:"closes_at,omitzero"`
	Fees          wire.Fees       `json:"fees"`
	MinQuantity   decimal.Decimal `json:"min_quantity,omitzero"`
	Step          decimal.Decimal `json:"step,omitzero"`
	Taper         decimal.Decimal `json:"taper,omitzero"`
	Band          decimal.Decimal `json:"band,omitzero"`
	PositionLimit decimal.Decimal `json:"position_limit,omitzero"`
	TakerMillis   int64           `json:"taker_delay_ms,omitzero"`
}

// NewTerms returns m's terms as a message.
func NewTerms(m *crossbook.Market) *Terms {
	return &Terms{
		m.ID, m.Title, m.Description, m.OpensAt, m.ClosesAt, wire.PublicFees(m.Fees),
		m.MinQuantity, m.Step, m.Taper, m.Band, m.PositionLimit, m.TakerDelay.Milliseconds(),
	}
}

// Notice says that a market has come or gone.
type Notice struct {
	Of       News   `json:"-"`
	Market   string `json:"s"`
	Question string `json:"question,omitzero"`
	From     string `json:"from,omitzero"` // the market from which a new outcome was split
}

// News is the "e" of a message on a status channel that is not a Status.
type News string

// The kinds of News.
const (
	Created   News = "created"
	Forgotten News = "forgotten" // by Retention
	updated   News = "terms"
)

// Channel implements Message.
func (s *Status) Channel() Channel { return Channel{KindStatus, s.Market} }

// Channel implements Message.
func (t *Terms) Channel() Channel { return Channel{KindStatus, t.Market} }

// Channel implements Message.
func (n *Notice) Channel() Channel { return Channel{KindStatus, n.Market} }
