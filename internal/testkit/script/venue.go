package script

import (
	"errors"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func (r *runner) createQuestion() error {
	ids := strings.Split(r.word(), ",")
	m, err := r.terms()
	q := cb.Question{ID: question, Account: "operator"}
	for _, m.ID = range ids {
		q.Markets = append(q.Markets, m)
	}
	if err = errors.Join(err, r.engine.CreateQuestion(r.ctx, q)); err == nil {
		r.market = q.Markets[0]
	}
	return err
}

func (r *runner) addOutcome() error {
	from, err := r.engine.Market(r.ctx, r.market.ID)
	m := from.Market
	m.ID = r.word()
	fillIn(r, &m)
	return errors.Join(err, r.engine.AddOutcome(r.ctx, cb.NewOutcome{Question: question, From: from.ID, Market: m}))
}

// update replaces all of the fees if it is given a taker's rate.
func (r *runner) update() error {
	var u cb.MarketUpdate
	if _, ok := r.options["closes_at"]; ok {
		at := r.timeOption("closes_at")
		u.ClosesAt = &at
	}
	if text := r.option("taker_delay", ""); text != "" {
		delay := must(time.ParseDuration(text))
		u.TakerDelay = &delay
	}
	if _, ok := r.options["taker"]; ok {
		u.Fees = &cb.Fees{Maker: r.numberOption("maker", "0"), Taker: r.numberOption("taker", "0"), Account: r.option("account", "fees")}
		if err := u.Fees.Curve.UnmarshalText([]byte(r.option("curve", "notional"))); err != nil {
			return err
		}
	}
	fillIn(r, &u)
	return r.engine.UpdateMarket(r.ctx, r.market.ID, u)
}

func (r *runner) pay() error {
	return r.engine.Pay(r.ctx, cb.Payment{
		ID: r.option("id", r.transferID()), From: r.word(), To: r.word(), Asset: cash, Amount: r.number(), Memo: r.option("memo", ""), Forced: r.take("forced"),
	})
}

func (r *runner) setRates() error {
	user := r.word()
	if r.take("-") {
		return r.engine.SetFeeRates(r.ctx, user, nil)
	}
	return r.engine.SetFeeRates(r.ctx, user, &cb.FeeRates{Maker: r.number(), Taker: r.number()})
}

func (r *runner) sets() cb.Sets {
	s := cb.Sets{ID: r.option("id", r.transferID()), User: r.word(), Market: r.market.ID, Quantity: r.number()}
	if r.take("question") {
		s.Market, s.Question = "", question
	}
	return s
}

func (r *runner) convert() error {
	return r.engine.Convert(r.ctx, cb.Conversion{
		ID: r.option("id", r.transferID()), User: r.word(), Question: question, Markets: strings.Split(r.word(), ","), Quantity: r.number(),
	})
}

func (r *runner) byMarket() map[string]decimal.Decimal {
	values := map[string]decimal.Decimal{}
	for market := range r.options {
		values[market] = r.numberOption(market, "")
	}
	return values
}

func (r *runner) preopen() error { return r.engine.Preopen(r.ctx, r.market.ID, r.timeOption("until")) }

func (r *runner) protect() error {
	return r.engine.Protect(r.ctx, cb.Protection{User: r.word(), Group: r.name(), Quantity: r.number(), Window: r.duration()})
}

func (r *runner) quote() error {
	q := cb.Quotes{User: r.word(), Group: r.name(), Markets: r.users()}
	for _, text := range strings.Split(strings.Join(r.words, " "), "|")[1:] {
		r.words = strings.Fields(text)
		market := r.market.ID
		if r.words[0] != "buy" && r.words[0] != "sell" {
			market = r.word()
		}
		o := r.requestOf("")
		o.Market = market
		q.Orders = append(q.Orders, o)
	}
	replies, err := r.engine.Quote(r.ctx, q)
	for _, reply := range replies {
		r.printRefusal(r.printResult(reply.Result, reply.Err))
	}
	return err
}
