package rules_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

var dec = enginetest.D

// update also sets a valid title, which a refusal must not let through.
func (in inputs) update(u cb.MarketUpdate) error {
	if title := "valid"; u.Title == nil {
		u.Title = &title
	}
	return in.e.UpdateMarket(in.Context(), "m", u)
}

func (in inputs) ask(change func(*cb.Question)) error {
	q := enginetest.Question("new", "x", "y")
	change(&q)
	return in.e.CreateQuestion(in.Context(), q)
}

func (in inputs) pay(change func(*cb.Payment)) error {
	p := cb.Payment{ID: "new", From: "alice", To: "bob", Asset: "USD", Amount: dec("1")}
	change(&p)
	return in.e.Pay(in.Context(), p)
}

func (in inputs) sets(change func(*cb.Sets)) error {
	s := cb.Sets{ID: "new", User: "alice", Question: "q", Quantity: dec("1")}
	change(&s)
	err := in.e.SplitSets(in.Context(), s)
	assert.Equal(in, err, in.e.MergeSets(in.Context(), s))
	return err
}

func (in inputs) convert(change func(*cb.Conversion)) error {
	c := cb.Conversion{ID: "new", User: "alice", Question: "q", Markets: []string{"a"}, Quantity: dec("1")}
	change(&c)
	return in.e.Convert(in.Context(), c)
}

func (in inputs) settle(values map[string]decimal.Decimal) error {
	return in.e.SettleQuestion(in.Context(), "q", values)
}

func (in inputs) pages(r cb.PageRequest) []error {
	return []error{
		enginetest.ErrorOf(in.e.ListMarkets(in.Context(), 0, r)), enginetest.ErrorOf(in.e.ListQuestions(in.Context(), r)),
		enginetest.ErrorOf(in.e.ListAccounts(in.Context(), r)), enginetest.ErrorOf(in.e.ListHolders(in.Context(), "m", r)),
	}
}

func TestAbsurdNumbersAreRefusedInTheOperatorsFields(t *testing.T) {
	for _, d := range absurdNumbers() {
		in, step := newInputs(t), dec("0.05")
		in.refused(map[string][]error{
			"min_quantity":    {in.create(func(m *cb.Market) { m.MinQuantity = d }), in.update(cb.MarketUpdate{MinQuantity: &d})},
			"step":            {in.create(func(m *cb.Market) { m.Step = d }), in.update(cb.MarketUpdate{Step: &d})},
			"taper":           {in.create(func(m *cb.Market) { m.Step, m.Taper = step, d }), in.update(cb.MarketUpdate{Step: &step, Taper: &d})},
			"band":            {in.create(func(m *cb.Market) { m.Band = d }), in.update(cb.MarketUpdate{Band: &d})},
			"position_limit":  {in.update(cb.MarketUpdate{PositionLimit: &d})},
			"fees.maker":      {in.update(cb.MarketUpdate{Fees: &cb.Fees{Maker: d, Account: "fees"}})},
			"fees.taker":      {in.update(cb.MarketUpdate{Fees: &cb.Fees{Taker: d, Account: "fees"}})},
			"maker":           {in.e.SetFeeRates(t.Context(), "alice", &cb.FeeRates{Maker: d})},
			"taker":           {in.e.SetFeeRates(t.Context(), "alice", &cb.FeeRates{Taker: d})},
			"funding":         {in.provide(func(l *cb.Liquidity) { l.Funding = d })},
			"amount":          {in.pay(func(p *cb.Payment) { p.Amount = d })},
			"yes_values.b":    {in.settle(map[string]decimal.Decimal{"a": dec("1"), "b": d})},
			"markets[1].band": {in.ask(func(q *cb.Question) { q.Markets[1].Band = d })},
			"markets[1].tick": {in.ask(func(q *cb.Question) { q.Markets[1].Tick = d })},
			"quantity": {
				in.sets(func(s *cb.Sets) { s.Quantity = d }), in.convert(func(c *cb.Conversion) { c.Quantity = d }),
				in.place(func(r *cb.OrderRequest) { r.ReduceOnly, r.Quantity = true, d }),
			},
		})
	}
}

func TestUnsafeTextIsRefusedInTheOperatorsFields(t *testing.T) {
	for _, id := range unsafeIDs {
		in := newInputs(t)
		ctx, e := t.Context(), in.e
		errs := map[string][]error{
			"id": {
				in.pay(func(p *cb.Payment) { p.ID = id }), in.sets(func(s *cb.Sets) { s.ID = id }),
				in.convert(func(c *cb.Conversion) { c.ID = id }), in.ask(func(q *cb.Question) { q.ID = id }),
			},
			"user": {
				e.Freeze(ctx, id), e.Unfreeze(ctx, id), e.SetFeeRates(ctx, id, nil),
				in.sets(func(s *cb.Sets) { s.User = id }), in.convert(func(c *cb.Conversion) { c.User = id }),
			},
			"market": {e.Void(ctx, id), e.UpdateMarket(ctx, id, cb.MarketUpdate{}), enginetest.ErrorOf(e.ImpliedDepth(ctx, id, 0))},
			"question": {
				e.ResolveQuestion(ctx, id, "a"), e.SettleQuestion(ctx, id, nil), enginetest.ErrorOf(e.Question(ctx, id)),
				in.convert(func(c *cb.Conversion) { c.Question = id }),
			},
			"from":          {in.pay(func(p *cb.Payment) { p.From = id })},
			"to":            {in.pay(func(p *cb.Payment) { p.To = id })},
			"asset":         {in.pay(func(p *cb.Payment) { p.Asset = id }), enginetest.ErrorOf(e.Totals(ctx, id))},
			"account":       {in.ask(func(q *cb.Question) { q.Account = id })},
			"markets[0].id": {in.ask(func(q *cb.Question) { q.Markets[0].ID = id })},
			"markets":       {in.convert(func(c *cb.Conversion) { c.Markets[0] = id })},
			"winner":        {e.ResolveQuestion(ctx, "q", id)},
			"yes_values":    {in.settle(map[string]decimal.Decimal{id: dec("1")})},
			"fees.account":  {in.update(cb.MarketUpdate{Fees: &cb.Fees{Maker: dec("-0.01"), Account: id}})},
		}
		if title := strings.Repeat(id, 8); id != "" {
			errs["title"] = []error{in.update(cb.MarketUpdate{Title: &title}), in.ask(func(q *cb.Question) { q.Title = title })}
		}
		in.refused(errs)
	}
	for _, text := range []string{strings.Repeat("x", 16<<10+1), "nul\x00", "\xff", "escape\x1b"} {
		in := newInputs(t)
		in.refused(map[string][]error{
			"description": {in.create(func(m *cb.Market) { m.Description = text }), in.update(cb.MarketUpdate{Description: &text})},
		})
	}
}

func TestContradictoryTermsAreRefused(t *testing.T) {
	in := newInputs(t)
	ctx, past, offGrid, noDivisor := t.Context(), time.Unix(1, 0), dec("0.015"), dec("0.03")
	in.refused(map[string][]error{
		"step":                   {in.update(cb.MarketUpdate{Step: &offGrid}), in.update(cb.MarketUpdate{Step: &noDivisor})},
		"band":                   {in.update(cb.MarketUpdate{Band: &offGrid})},
		"min_quantity":           {in.update(cb.MarketUpdate{MinQuantity: &offGrid})},
		"closes_at":              {in.update(cb.MarketUpdate{ClosesAt: &past})},
		"settlement_delay_nanos": {in.create(func(m *cb.Market) { m.SettlementDelay = -1 })},
		"fees.curve":             {in.update(cb.MarketUpdate{Fees: &cb.Fees{Curve: 9}})},
		"fees.taker":             {in.update(cb.MarketUpdate{Fees: &cb.Fees{Taker: dec("-0.01"), Account: "fees"}})},
		"taker":                  {in.e.SetFeeRates(ctx, "alice", &cb.FeeRates{Taker: dec("-0.01")})},
		"funding":                {in.provide(func(l *cb.Liquidity) { l.Funding = dec("0.01") })},
		"to":                     {in.pay(func(p *cb.Payment) { p.To = p.From })},
		"amount":                 {in.pay(func(p *cb.Payment) { p.Amount = decimal.Zero })},
		"quantity":               {in.sets(func(s *cb.Sets) { s.Quantity = decimal.Zero }), in.convert(func(c *cb.Conversion) { c.Quantity = offGrid })},
		"market":                 {in.sets(func(s *cb.Sets) { s.Question = "" })},
		"question":               {in.sets(func(s *cb.Sets) { s.Market = "a" })},
		"yes_values.a":           {in.settle(map[string]decimal.Decimal{"a": dec("1.5"), "b": dec("-0.5")})},
		"budget":                 {in.place(func(r *cb.OrderRequest) { r.ReduceOnly, r.Quantity, r.Budget = true, decimal.Zero, dec("1") })},
		"winner":                 {in.e.ResolveQuestion(ctx, "q", "m"), in.e.ResolveQuestion(ctx, "q", "unknown")},
		"yes_value":              {in.e.Settle(ctx, "a", dec("0.5"))},
		"yes_values": {
			in.settle(nil), in.settle(map[string]decimal.Decimal{"m": dec("1")}),
			in.settle(map[string]decimal.Decimal{"a": dec("1"), "b": dec("1")}),
		},
		"markets": {
			in.convert(func(c *cb.Conversion) { c.Markets = nil }), in.convert(func(c *cb.Conversion) { c.Markets = []string{"a", "a"} }),
			in.convert(func(c *cb.Conversion) { c.Markets = []string{"m"} }),
			in.ask(func(q *cb.Question) { q.Markets = nil }), in.ask(func(q *cb.Question) { q.Markets = q.Markets[:1] }),
		},
		"markets[1].id":                     {in.ask(func(q *cb.Question) { q.Markets[1].ID = "x" })},
		"markets[1].payout":                 {in.ask(func(q *cb.Question) { q.Markets[1].Payout = dec("2") })},
		"markets[1].lot":                    {in.ask(func(q *cb.Question) { q.Markets[1].Lot = dec("2") })},
		"markets[1].netting":                {in.ask(func(q *cb.Question) { q.Markets[1].Netting = true })},
		"markets[1].closes_at":              {in.ask(func(q *cb.Question) { q.Markets[1].ClosesAt = time.Now().Add(time.Hour) })},
		"markets[1].settlement_delay_nanos": {in.ask(func(q *cb.Question) { q.Markets[1].SettlementDelay = 1 })},
		"limit":                             append(in.pages(cb.PageRequest{Limit: -1}), in.pages(cb.PageRequest{Limit: 1001})...),
		"skip":                              in.pages(cb.PageRequest{Skip: -1}),
		"after":                             in.pages(cb.PageRequest{After: "\xff"})[:2],
		"status":                            {enginetest.ErrorOf(in.e.ListMarkets(ctx, 9, cb.PageRequest{}))},
		"levels":                            {enginetest.ErrorOf(in.e.ImpliedDepth(ctx, "a", -1))},
	})
	assert.ErrorIs(t, in.ask(func(q *cb.Question) { q.Markets[1].ID = "m" }), cb.ErrConflict)
	assert.ErrorIs(t, enginetest.ErrorOf(in.e.Market(ctx, "x")), cb.ErrMarketNotFound)
}

func TestLargestQuestionTradesAndOneMoreMarketIsRefused(t *testing.T) {
	in := newInputs(t)
	ctx, e, q := t.Context(), in.e, enginetest.Question("field")
	for i := range maxOutcomes + 1 {
		m := enginetest.Binary(fmt.Sprint("runner", i))
		m.Tick = dec("0.001")
		q.Markets = append(q.Markets, m)
	}
	in.refused(map[string][]error{"markets": {e.CreateQuestion(ctx, q)}})

	q.Markets = q.Markets[:maxOutcomes]
	require.GreaterOrEqual(t, len(q.Markets), 256)
	require.NoError(t, e.CreateQuestion(ctx, q))
	enginetest.Fund(t, e, "bob", "USD", "100")
	for _, m := range q.Markets[1:] {
		enginetest.Place(t, e, cb.OrderRequest{Market: m.ID, User: "bob", Side: cb.Buy, Outcome: cb.Yes, Price: dec("0.003"), Quantity: dec("10")})
	}
	o := enginetest.Place(t, e, cb.OrderRequest{Market: "runner0", User: "alice", Side: cb.Buy, Outcome: cb.Yes, Type: cb.MarketOrder, Quantity: dec("10")}).Order
	assert.Equal(t, "2.35", o.Value.String())
	require.NoError(t, e.Check(ctx))
	require.NoError(t, e.ResolveQuestion(ctx, q.ID, "runner255"))
	balance, err := e.Balance(ctx, "bob", "USD")
	require.NoError(t, err)
	assert.Equal(t, "102.35", balance.Available.String())
}
