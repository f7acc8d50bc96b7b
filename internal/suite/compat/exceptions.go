package compat

import (
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

// exception is one way in which today's build may differ from a release.
type exception struct {
	name   string
	reason string

	only driver.Subject // the one subject whose programs avoid the input; "" for all

	avoid  driver.Input  // keeps the programs away from an input
	loosen loosening     // takes something out of both transcripts before they are compared
	patch  release.Patch // makes a small correction in the release too, where its input cannot be told from outside
}

// exceptions is every difference that is allowed. Add one in the change that makes
// the difference. Data that today's build must open is always written with no exception.
var exceptions = map[release.Release][]exception{release.First: sinceFirst, release.Second: sinceSecond}

var addedFields = exception{
	name: "added fields", loosen: onlyReleasedFields,
	reason: "Structs have more fields. The released fields keep their values.",
}

var sinceSecond = []exception{
	addedFields,
	{
		name:   "rebate cut short",
		reason: "A fill leaves a bid no more locked than it had, less what the fill cost, even if its rebate is cut short.",
		patch: release.Patch{"internal/venue/fill.go": {
			{"v.unlock(maker)", `
				committed := maker.locked.Add(maker.totals.Cost())
				v.unlock(maker)
				maker.locked = committed`},
			{"v.lock(o)", `
				committed := o.locked
				o.locked = o.need()
				if o.Side == contract.Buy && o.fees.Maker < 0 {
					o.locked = o.locked.Min(committed.Sub(o.totals.Cost()))
				}
				v.ledger.Lock(o.source(), o.locked)`},
		}},
	},
	{
		name: "fee collector", only: driver.Recorded, avoid: driver.LastFeeAccount,
		reason: "A History credits a fee to the account that got it. The release guessed, and could be wrong after an amendment.",
	},
	{
		name: "reduce-only stops at flat", avoid: driver.ReduceOnlyPastFlat,
		reason: "With Netting, a reduce-only order is held to its user's net position for as long as it is open.",
	},
	{
		name: "all of a house's cash", avoid: driver.ShortHouse,
		reason: "A house trades with all that its account could free, shares it among its markets, and posts as soon as it has more.",
	},
	{
		name: "what is sold stays sold", avoid: driver.ReshapedCurve,
		reason: "New terms keep a curve's centre and its traded rungs, or buying before them and selling after would gain.",
	},
	{
		name: "houses come into line", avoid: driver.HousesOutOfLine,
		reason: "A question's houses are laid out again in proportion. They never trade with themselves, or give shares away.",
	},
	{
		name:   "no position limit for a house",
		reason: "MaxLoss is a house's limit. A position limit let the first users use up what all were meant to have.",
		patch:  release.Patch{"internal/venue/seat.go": {{"if limit.IsZero() {", "if limit.IsZero() || st.isHouse() {"}}},
	},
	{
		name:   "a house pays no rebate",
		reason: "A trader could earn rebates by making a house take.",
		patch: release.Patch{"internal/venue/fill.go": {{"return fee\n", `
			if o.seat.isHouse() {
				return money.Amount{}
			}
			return fee
		`}}},
	},
	{
		name:   "collateral summed up",
		reason: "One collateral_changed follows an order's run of fills against a house, which can be hundreds long.",
		patch: release.Patch{
			"internal/venue/venue.go": {{"type Venue struct {", "type Venue struct { minted bool"}},
			"internal/venue/fill.go": {
				{"\t\tv.recordCollateral(m)", "if v.minted = maker.seat.isHouse(); !v.minted { v.recordCollateral(m) }"},
				{"\tv.recordCollateral(m)", `
					v.minted = slices.ContainsFunc(v.makers, func(o *order) bool { return o.seat.isHouse() })
					if !v.minted { v.recordCollateral(m) }`},
			},
			"internal/venue/execute.go": {{"if p.rests > 0 {", `
				if v.minted { v.minted = false; v.recordCollateral(m) }
				if p.rests > 0 {`}},
		},
	},
	{
		name:   "no depth for what never shows",
		reason: "A part of a curve that is revealed and filled at once makes no depth_changed.",
		patch: release.Patch{
			"internal/venue/venue.go":   {{"type Venue struct {", "type Venue struct { lastPosted uint64;"}},
			"internal/venue/execute.go": {{"last = journal.OrderFilled", "last, v.lastPosted = journal.OrderFilled, v.last.Order"}},
			"internal/venue/fill.go":    {{"v.markLevel(o)", "if o.id <= v.lastPosted { v.markLevel(o) }"}},
		},
	},
	{
		name:   "far quotes stand",
		reason: "On a ladder of over 20 prices, quotes may stand twice as far out, and so are not cancelled and posted again and again.",
		patch: release.Patch{
			"internal/venue/house.go": {{"type house struct {", "type house struct { far [2]int"}},
			"internal/venue/quotes.go": {
				{"v.trimQuotes(st, h)", `
					needed := [2]int{len(h.ladders[0]), len(h.ladders[1])}
					for side, n := range needed {
						q := h.quotes(book.Side(side))
						for i := 0; q.Lots > 0 && i < 2*n && n > 20 && h.Levels == maxLevels && !h.Funding.IsZero(); i++ {
							if i >= n {
								h.ladders[side] = append(h.ladders[side], quote{price: q.Price, size: q.Lots})
							}
							q.Next()
						}
					}
					v.trimQuotes(st, h)
					for side, n := range needed {
						h.far[side], h.ladders[side] = len(h.ladders[side]), h.ladders[side][:n]
					}`},
				{"ladder[i+1:]", "ladder[i+1:m.house.far[side]]"},
			},
		},
	},
	{
		name:   "an announced void is fixed",
		reason: "A merge or a conversion after the announcement took part of the other holders' money.",
		patch:  release.Patch{"internal/venue/sets.go": {{"case markets[0].final():", "case markets[0].final(), markets[0].status.Void:"}}},
	},
	{
		name:   "no stand-in bid for an announced drop",
		reason: "The question's account got the YES of a wrongly dropped outcome for nothing. Without that bid there are no implied offers.",
		patch: release.Patch{
			"internal/venue/best.go": {
				{"if !m.inPlay() {\n\t\treturn 0, false", "if !m.inPlay() || m.question.dropPending {\n\t\treturn 0, false"},
				{"// impliedWithin returns", "func (m *Market) DropPending() bool { return m.inPlay() && m.question.dropPending }\n//"},
			},
			"internal/venue/check.go": {{"len(first.lane.clearings) == 0 &&", "len(first.lane.clearings) == 0 && !q.dropPending &&"}},
			"depth.go":                {{"\t\treturn e.depth(v, m, levels)", "if m.DropPending() { others = nil }; return e.depth(v, m, levels)"}},
		},
	},
}

var sinceFirst = []exception{
	addedFields,
	{
		name: "added events", loosen: onlyFirstEvents,
		reason: "There are more kinds of event. The released kinds keep their order, but not their numbers.",
	},
	{
		name: "whole curve", avoid: driver.TradeWithLiquidity,
		reason: "An order can trade along all of automatic liquidity's curve, and its price outlives a change of terms.",
	},
	{
		name: "best price first", avoid: driver.ScarceHouse,
		reason: "A house that cannot fill its best price posts nothing behind it, or an order would cost less than its pieces.",
	},
	{
		name:   "no position limit for a house",
		reason: "MaxLoss is a house's limit.",
		patch: release.Patch{
			"position.go": {{"if limit.IsZero() {", "if limit.IsZero() || st.provides() {"}},
			"check.go":    {{"limit.Less(", "!st.provides() && limit.Less("}},
		},
	},
	{
		name: "lifetime loss", loosen: withoutLifetimeLoss,
		reason: "MaxLoss covers a market's whole life, and not only the terms in force.",
	},
	{
		name: "empty amendment", avoid: driver.EmptyAmendment,
		reason: "An amendment that sets nothing is refused, since its sender may have meant to cancel.",
	},
	{
		name: "reduction in a halt", avoid: driver.ReductionInHalt,
		reason: "An order can be reduced in a halted or closed market, as it can be cancelled.",
	},
	{
		name: "late merge", avoid: driver.MergeWhenNotOpen,
		reason: "A pair of shares carries no risk, so it can be merged until payment begins.",
	},
	{
		name: "budget and own order", avoid: driver.BudgetMeetsOwn,
		reason: "An order by budget leaves alone an order of the same user that its money could not reach.",
	},
	{
		name: "netting frees cash", avoid: driver.NettingFreesCash,
		reason: "Cash that an order's own fills free by netting counts towards that order.",
	},
	{
		name: "clock heals", avoid: driver.LongStepBack,
		reason: "The Engine follows a clock that steps back by over a minute, since the earlier time was wrong.",
	},
	{
		name: "lasting client IDs", avoid: driver.ForgottenClientID,
		reason: "Neither other users' orders nor time make the Engine forget the client ID of an open order.",
	},
	{
		name: "settled trades", avoid: driver.SettledTrades,
		reason: "A settled market keeps its volume and its last trades.",
	},
	{
		name: "empty accounts", loosen: withoutFields("users", "Stats"),
		reason: "An account that holds nothing is forgotten, and so is not counted.",
	},
}
