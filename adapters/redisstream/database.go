package redisstream

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// record is an entry of db_processor. Seq and Type together are its key.
type record[Data tradeAdded | takerUpdate | makerUpdate] struct {
	Type string `json:"type"`
	Seq  uint64 `json:"seq"`
	Data Data   `json:"data"`
}

type tradeAdded struct {
	ID           crossbook.TradeID `json:"id,string"`
	Market       string            `json:"market"`
	BuyerIsMaker bool              `json:"isBuyerMaker"`
	Price        stream.Number     `json:"price"`
	Quantity     stream.Number     `json:"quantity"`
	TimeMillis   int64             `json:"timestamp"`
}

type makerUpdate struct {
	Order    crossbook.OrderID `json:"orderId,string"`
	Executed stream.Number     `json:"executedQty"`
}

type takerUpdate struct {
	makerUpdate
	Market   string          `json:"market"`
	Price    decimal.Decimal `json:"price"`
	Quantity decimal.Decimal `json:"quantity"`
	Side     string          `json:"side"`
}

// recordsOf returns the db_processor entries for the events of whole commands.
func (p *Publisher) recordsOf(ctx context.Context, events []crossbook.Event) (records []message, err error) {
	created := map[string]decimal.Decimal{} // the payouts of the markets that these events have opened so far
	var auctioned *crossbook.Fill           // until its taker has a record
	for i, e := range events {
		switch e.Kind {
		case crossbook.EventMarketCreated:
			created[e.Market.ID] = e.Market.Payout
		case crossbook.EventOrderAccepted, crossbook.EventOrderAmended, crossbook.EventOrderReduced, crossbook.EventOrderWoken, crossbook.EventOrderTriggered:
			update, err := p.describeTaker(ctx, e.Order, fillsOnArrival(&events[i], events[i+1:]), created[e.Order.Market])
			if err != nil {
				return nil, err
			}
			records = append(records, newRecord(e.Seq, "ORDER_UPDATE", update))
		case crossbook.EventTraded:
			if !stream.IsPublic(e.Fill) {
				continue
			}
			t := stream.NewTrade(e.Fill)
			quantity := stream.Number{Decimal: t.Quantity}
			records = append(records, newRecord(e.Seq, "TRADE_ADDED", tradeAdded{t.ID, t.Market, t.BuyerIsMaker, t.Price, quantity, t.TimeMillis}))
			if maker := e.Fill.Maker.Order; maker != 0 { // the taker's leg of an implied trade has none
				records = append(records, newRecord(e.Seq, "ORDER_UPDATE", makerUpdate{maker, quantity}))
			}
			if e.Fill.Auction {
				auctioned = e.Fill
			}
		case crossbook.EventOrderFilled:
			// An auction's taker was resting too. The trade's number is already the key of the maker's record.
			if auctioned != nil && auctioned.Taker.Order == e.Order.ID {
				records = append(records, newRecord(e.Seq, "ORDER_UPDATE", makerUpdate{e.Order.ID, stream.Number{Decimal: auctioned.Quantity}}))
				auctioned = nil
			}
		}
	}
	return records, nil
}

func newRecord[Data tradeAdded | takerUpdate | makerUpdate](seq uint64, kind string, data Data) message {
	return message{seq: seq, body: stream.JSON(record[Data]{kind, seq, data})}
}

// fillsOnArrival returns the trades that an incoming order makes before it rests, waits or ends.
func fillsOnArrival(arrival *crossbook.Event, later []crossbook.Event) (fills []*crossbook.Fill) {
	o := arrival.Order
	for i := 0; i < len(later) && !o.Resting && !o.Waiting && o.Status != crossbook.Filled && o.Status != crossbook.Cancelled; i++ {
		switch e := &later[i]; {
		case e.Fill != nil && e.Fill.Taker.Order == o.ID:
			fills = append(fills, e.Fill)
		case e.Order != nil && e.Order.ID == o.ID:
			o = e.Order
		}
	}
	return fills
}

// describeTaker returns an incoming order on the YES axis. payout is its market's, or zero if that is not known.
func (p *Publisher) describeTaker(ctx context.Context, o *crossbook.Order, fills []*crossbook.Fill, payout decimal.Decimal) (u takerUpdate, err error) {
	u = takerUpdate{makerUpdate: makerUpdate{Order: o.ID}, Market: o.Market, Price: o.Price, Quantity: o.Quantity, Side: "no"}
	if (o.Side == crossbook.Buy) != (o.Outcome == crossbook.No) {
		u.Side = "yes"
	}
	for _, f := range fills {
		u.Executed.Decimal = u.Executed.Add(f.Quantity)
	}
	if o.Outcome != crossbook.No || o.Type != crossbook.LimitOrder {
		return u, nil
	}
	if len(fills) > 0 {
		payout = fills[0].Price.Add(fills[0].Taker.Price)
	} else if payout.IsZero() {
		if payout, err = p.engine.payoutOf(ctx, o.Market); err != nil {
			return u, err
		}
	}
	if u.Price = payout.Sub(o.Price); !u.Price.IsPositive() {
		p.options.Logger.Warn("redisstream: an order's record has the price 0, as the Engine has forgotten its market", "order", o.ID, "market", o.Market)
		u.Price = decimal.Zero
	}
	return u, nil
}
