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
	for i, e := range events {
		switch e.Kind {
		case crossbook.EventMarketCreated:
			p.engine.learn(*e.Market)
		case crossbook.EventOrderAccepted, crossbook.EventOrderAmended, crossbook.EventOrderReduced:
			update, err := p.describeTaker(ctx, e.Order, events[i+1:])
			if err != nil {
				return nil, err
			}
			records = append(records, newRecord(e.Seq, "ORDER_UPDATE", update))
		case crossbook.EventTraded:
			t := stream.NewTrade(e.Fill)
			quantity := stream.Number{Decimal: t.Quantity}
			records = append(records,
				newRecord(e.Seq, "TRADE_ADDED", tradeAdded{t.ID, t.Market, t.BuyerIsMaker, t.Price, quantity, t.TimeMillis}),
				newRecord(e.Seq, "ORDER_UPDATE", makerUpdate{e.Fill.Maker.Order, quantity}))
		}
	}
	return records, nil
}

func newRecord[Data tradeAdded | takerUpdate | makerUpdate](seq uint64, kind string, data Data) message {
	return message{seq: seq, body: stream.JSON(record[Data]{kind, seq, data})}
}

// describeTaker returns an incoming order on the YES axis, with what it fills on arrival.
func (p *Publisher) describeTaker(ctx context.Context, o *crossbook.Order, later []crossbook.Event) (takerUpdate, error) {
	u := takerUpdate{makerUpdate: makerUpdate{Order: o.ID}, Market: o.Market, Price: o.Price, Quantity: o.Quantity, Side: "no"}
	if (o.Side == crossbook.Buy) != (o.Outcome == crossbook.No) {
		u.Side = "yes"
	}
	if o.Outcome == crossbook.No && o.Type == crossbook.LimitOrder {
		payout, err := p.engine.payoutOf(ctx, o.Market)
		if err != nil {
			return u, err
		}
		u.Price = payout.Sub(o.Price)
	}
	for _, e := range later {
		if e.Kind == crossbook.EventOrderAccepted || e.Kind == crossbook.EventOrderAmended || e.Kind == crossbook.EventOrderReduced {
			break
		}
		if e.Fill != nil {
			u.Executed.Decimal = u.Executed.Add(e.Fill.Quantity)
		}
	}
	return u, nil
}
