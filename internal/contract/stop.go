package contract

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
)

// StopKind says which stop an order has. It is zero for none, and is stored.
type StopKind uint8

// The kinds of stop. The first two wait outside the book.
const (
	FixedStop StopKind = iota + 1
	TrailingStop
	StopLoss
)

// StopFields has the field of a request that asks for each kind.
var StopFields = enum.Words[StopKind]{FixedStop: "stop_price", TrailingStop: "trail", StopLoss: "stop_loss"}

// StopStage says how far a stop has come, and is stored.
type StopStage uint8

// The stages.
const (
	Armed     StopStage = iota
	Triggered           // its band counts from its stop price
	Outlived            // it has been amended since, and is as any other order
)

// Stop is the stop of an order. Prices are in the order's own outcome.
type Stop struct {
	Kind     StopKind
	Stage    StopStage
	Ticks    book.Ticks // its price, or if it trails its distance
	Followed book.Ticks // the best price that it has trailed, or 0 before the first trade
}

// Armed reports whether there is a stop, and it has yet to be triggered.
func (s *Stop) Armed() bool { return s.Kind != 0 && s.Stage == Armed }

// Waits reports whether it keeps its order out of the book.
func (s *Stop) Waits() bool { return s.Armed() && s.Kind != StopLoss }

// StopPrice returns the price that triggers the stop of an order on a side, or 0 if no trade could be at that.
func (s *Spec) StopPrice(side Side, stop *Stop) book.Ticks {
	if stop.Kind != TrailingStop {
		return stop.Ticks
	}
	price := stop.Followed - stop.Ticks
	if side == Buy {
		price = stop.Followed + stop.Ticks // negative if it overflows
	}
	if stop.Followed == 0 || price <= 0 || s.HasShares && price >= s.Payout {
		return 0
	}
	return price
}
