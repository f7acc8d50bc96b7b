package redisstream

import (
	"context"
	"fmt"
	"sync"
	"time"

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

// appendRecords adds the db_processor entries for the events of whole commands to a delivery.
func (p *Publisher) appendRecords(ctx context.Context, d *delivery, events []crossbook.Event) error {
	for i, e := range events {
		switch e.Kind {
		case crossbook.EventMarketCreated:
			p.payouts.learn(*e.Market)
		case crossbook.EventOrderAccepted, crossbook.EventOrderAmended, crossbook.EventOrderReduced:
			update, err := p.describeTaker(ctx, e.Order, events[i+1:])
			if err != nil {
				return err
			}
			push(d, e.Seq, "ORDER_UPDATE", update)
		case crossbook.EventTraded:
			t := stream.NewTrade(e.Fill)
			quantity := stream.Number{Decimal: t.Quantity}
			push(d, e.Seq, "TRADE_ADDED", tradeAdded{t.ID, t.Market, t.BuyerIsMaker, t.Price, quantity, t.TimeMillis})
			push(d, e.Seq, "ORDER_UPDATE", makerUpdate{e.Fill.Maker.Order, quantity})
		}
	}
	return nil
}

func push[Data tradeAdded | takerUpdate | makerUpdate](d *delivery, seq uint64, kind string, data Data) {
	d.add(seq, "", stream.JSON(record[Data]{kind, seq, data}))
}

// describeTaker returns an incoming order on the YES axis, with what it fills on arrival.
func (p *Publisher) describeTaker(ctx context.Context, o *crossbook.Order, later []crossbook.Event) (takerUpdate, error) {
	u := takerUpdate{makerUpdate: makerUpdate{Order: o.ID}, Market: o.Market, Price: o.Price, Quantity: o.Quantity, Side: "no"}
	if (o.Side == crossbook.Buy) != (o.Outcome == crossbook.No) {
		u.Side = "yes"
	}
	if o.Outcome == crossbook.No && o.Type == crossbook.LimitOrder {
		payout, err := p.payouts.of(ctx, o.Market)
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

// payouts remembers each market's Payout, which turns a NO price into a YES price. Events tell of
// new markets, and Publisher.Run of those that were there before.
type payouts struct {
	byMarket   sync.Map // of decimal.Decimal
	listed     chan struct{}
	markListed func()
}

func newPayouts() *payouts {
	listed := make(chan struct{})
	return &payouts{listed: listed, markListed: sync.OnceFunc(func() { close(listed) })}
}

func (p *payouts) learn(m crossbook.Market) { p.byMarket.LoadOrStore(m.ID, m.Payout) }

func (p *payouts) of(ctx context.Context, market string) (decimal.Decimal, error) {
	const patience = 5 * time.Second // for the host to get from Open to Run
	if _, known := p.byMarket.Load(market); !known {
		select {
		case <-p.listed:
		case <-time.After(patience):
		case <-ctx.Done():
		}
	}
	payout, known := p.byMarket.Load(market)
	if !known {
		return decimal.Zero, fmt.Errorf("redisstream: the payout of market %q is not yet known: has Run been called?", market)
	}
	return payout.(decimal.Decimal), nil
}
