package model

// Case is a turn of the rules that no event or refusal names. A Model counts those that it meets with.
type Case string

const (
	caseRetry           Case = "a retried order"
	caseLateRetry       Case = "a retry of an order that is older than the window"
	caseKeyRetry        Case = "a retried transfer or swap"
	caseKeyForgotten    Case = "a forgotten key"
	caseFreedCash       Case = "an order paid for by netting"
	caseBudgetSparesOwn Case = "a budget that cannot reach its user's order"
	caseReduceOnlyCut   Case = "a reduce-only order cut down"
	caseReduceOnlyBuy   Case = "a reduce-only buy"
	caseCutToPosition   Case = "a resting reduce-only order cut down to its position"
	caseCutBehindOwn    Case = "a reduce-only order cut down behind its user's other orders"
	caseCutNewest       Case = "a reduce-only order cut down while an older one stays"
	caseCutByNetting    Case = "a reduce-only order cut down after netting in a question"
	caseRaisedPastFlat  Case = "a reduce-only order raised past its position"
	caseReducedInHalt   Case = "a reduction in a market that is not open"
	caseTaper           Case = "a price within the taper"
	caseOffStep         Case = "a price off the step"
	caseBelowMinimum    Case = "an order below the minimum"
	caseSellsAll        Case = "a sale of everything, below the minimum"
	caseKeptRates       Case = "a fill at rates that have since changed"
	caseOwnRates        Case = "an order at its user's own rates"
	caseRebate          Case = "a rebate"
	caseRebateCapped    Case = "a rebate cut to the taker's fee"
	caseReopened        Case = "a reopened market"
	caseCorrected       Case = "a corrected result"
	caseDelayedPayment  Case = "a payment after the delay"
	caseVoid            Case = "a void with holders"
	caseVoidQuestion    Case = "a question's void with holders"
	caseDeadHeat        Case = "a dead heat with holders"
	caseDrop            Case = "a dropped outcome with holders"
	caseOddUnit         Case = "a unit left over in a payout"
	caseImpliedAsk      Case = "an implied ask"
	caseImpliedBid      Case = "an implied bid"
	caseNoBid           Case = "a leg by the question's account"
	caseImpliedSelf     Case = "an implied self-trade"
	caseOwnLeg          Case = "a leg by the taker's own order"
	caseNettedSets      Case = "netting of sets"
	caseNettedNo        Case = "netting of NO across markets"
	caseCurve           Case = "a fill on the unposted curve"
	caseCurveLeg        Case = "a leg on the unposted curve"
	caseLMSR            Case = "a fill on the unposted part of an LMSR"
	caseHouseTakes      Case = "a take by the house"
	caseHouseFunds      Case = "a curve that ends with the house's funds"
	caseCheaper         Case = "a purchase that a user's order makes cheaper"
	casePieces          Case = "a purchase in pieces"
	caseNewRates        Case = "an amendment that takes new rates"
	caseDroppedStatus   Case = "a change of status through a dropped outcome"
	caseNettedLimit     Case = "a buy after which netting could hand out too much YES"
	caseRungHeldBack    Case = "an order that waits at the price of a whole rung"
	caseCostCapped      Case = "a swap that cannot pass on all of its cost"
	caseLockSpared      Case = "a fill that would raise the lock of a maker who has nothing available"

	caseNewStart         Case = "a curve around a new start price"
	caseStartMovesOthers Case = "a start price that moves other houses"
	caseEqualShare       Case = "a first house in a question, without a start price"
	caseRepricedAlone    Case = "a lone market repriced"
	caseRepricedTogether Case = "several markets repriced at once"
	caseRepricedOthers   Case = "a repricing that moves other houses"
	caseRepricedHalted   Case = "a halted market repriced"
	caseRepricedOff      Case = "a house repriced while it is off"
	caseRepricedInDrop   Case = "a house repriced while a drop is announced"
	caseRepriceRefused   Case = "a repricing that is refused"
	caseWayBack          Case = "new terms that keep a way back"
	caseFundingSpent     Case = "a new LMSR after trades"
	caseRefill           Case = "a refill"
	caseLastRefill       Case = "a refill at or past the centre"
	caseOverBudget       Case = "a way back thinned to half of a budget"
	caseOverMargin       Case = "a way back thinned to the former margins"
	caseDropMoves        Case = "a drop that moves houses"
	caseDelayedDropMoves Case = "a drop that moves houses after a delay"
	caseDropUnhoused     Case = "a drop that moves houses, beside a market without one"
	caseUncrossed        Case = "crossed curves"
	caseHouseNoLimit     Case = "a house past the position limit"
	caseNoRebate         Case = "a take that pays no rebate"
	caseImpliedTake      Case = "a take of an implied offer"
	caseHouseKeeps       Case = "a take that leaves the house the shares of a market with no bid"
	caseBookFirst        Case = "a take from the house's own book, past a better implied offer"
	caseHandOrder        Case = "an order of a house's account that is cancelled for a take"
	caseOnCredit         Case = "a fill that the house withdraws quotes for"
	caseTakeOnCredit     Case = "a take that the house withdraws quotes for"
	caseOtherMarkets     Case = "a fill that needs what the house's quotes lock in other markets"

	caseRefund             Case = "a lone market's refund"
	caseRefundQuestion     Case = "a question's refund"
	caseRefundAfterDrop    Case = "a refund after a drop was paid"
	caseRefundHouse        Case = "a refund of a house's stake"
	caseRefundFees         Case = "a refund that takes fees back"
	caseRefundFrozen       Case = "a refund that a frozen user pays"
	caseRefundHeld         Case = "a refund that takes held profit back"
	caseRefundDelayed      Case = "a refund that takes back what its announcement held"
	caseRefundRefused      Case = "a refund that somebody cannot pay"
	caseRefundRepeated     Case = "a refund repeated after it was paid"
	caseRefundReplaced     Case = "an announced refund replaced by a result"
	caseRepaidFromOrders   Case = "a refund that needs what orders lock"
	caseSwapInRefund       Case = "a merge or conversion while a refund is announced"
	caseSwapInVoid         Case = "a merge or conversion refused only for a void"
	caseHeldBuy            Case = "a buy paid for with held profit"
	caseHeldSplit          Case = "a split paid for with held profit"
	caseHeldCannotRest     Case = "a buy whose resting part only profit could pay for"
	caseHeldCannotBid      Case = "a buy that does not trade, and that only held profit could pay for"
	caseHeldHouse          Case = "a house that counts on held profit"
	caseRetractedDrop      Case = "a retracted drop"
	caseRetractedRefund    Case = "a retracted refund"
	caseRetractedClosed    Case = "a retraction that undoes CloseMarket"
	caseRetractedTimedOut  Case = "a retraction after the closing time"
	caseRetractedPostponed Case = "a retracted drop that takes a new closing time"
	caseRetractedLate      Case = "a retraction after the payout"
	caseTradeInDrop        Case = "a trade while a drop is announced"
	caseAddedAgain         Case = "an outcome added twice"
	caseAddedBesideHouse   Case = "an outcome added from a market with a house"
	caseAddedAfterTrades   Case = "an outcome added from a market whose house has a way back"
	caseAddedInHalt        Case = "an outcome added in a halt"
	caseAddedAfterDrop     Case = "an outcome added after a drop"
	caseAddedInDrop        Case = "an outcome added while a drop is announced"
	caseAddedOtherTerms    Case = "an outcome added with other terms"
	caseReissuedBoth       Case = "a reissue of both YES and NO"
	caseReissuedNetting    Case = "a reissue of NO, with netting"
	caseReissuedPastLimit  Case = "a reissue past the position limit"
	caseReissuedFrozen     Case = "a reissue to a frozen user"
	caseRetitledLate       Case = "a new title after the result"
	caseForced             Case = "a forced payment by a frozen user"
	caseBadMemo            Case = "a memo that is not one short line"
)

// Cases lists those that users with cash to spare meet with.
var Cases = []Case{
	caseRetry, caseLateRetry, caseKeyRetry, caseKeyForgotten, caseFreedCash, caseBudgetSparesOwn, caseReduceOnlyCut,
	caseReduceOnlyBuy, caseReducedInHalt, caseTaper, caseOffStep, caseBelowMinimum, caseSellsAll, caseKeptRates, caseOwnRates,
	caseRebate, caseRebateCapped, caseReopened, caseCorrected, caseDelayedPayment, caseVoid, caseVoidQuestion, caseDeadHeat,
	caseDrop, caseOddUnit, caseImpliedAsk, caseImpliedBid, caseNoBid, caseImpliedSelf, caseOwnLeg, caseNettedSets,
	caseNettedNo, caseCurve, caseCurveLeg, caseLMSR, caseHouseTakes, caseHouseFunds,
	caseCheaper, casePieces, caseNewRates, caseDroppedStatus, caseNettedLimit,
	caseRungHeldBack, caseCostCapped, caseCutToPosition, caseCutBehindOwn, caseCutNewest, caseCutByNetting, caseRaisedPastFlat,
	caseNewStart, caseStartMovesOthers, caseWayBack, caseFundingSpent, caseRefill, caseLastRefill, caseOverBudget, caseOverMargin,
	caseDropMoves, caseDelayedDropMoves, caseDropUnhoused, caseUncrossed, caseHouseNoLimit, caseNoRebate, caseImpliedTake,
	caseHouseKeeps, caseBookFirst, caseHandOrder, caseOnCredit, caseTakeOnCredit, caseOtherMarkets, caseEqualShare, caseRepricedAlone,
	caseRepricedTogether, caseRepricedOthers, caseRepricedHalted, caseRepricedOff, caseRepricedInDrop, caseRepriceRefused,
	caseRefund, caseRefundQuestion, caseRefundAfterDrop, caseRefundHouse, caseRefundFees, caseRefundFrozen, caseRefundHeld,
	caseRefundDelayed, caseRefundRefused, caseRefundRepeated, caseRefundReplaced, caseSwapInRefund,
	caseSwapInVoid, caseHeldBuy, caseHeldSplit, caseHeldCannotRest, caseHeldCannotBid, caseHeldHouse, caseRetractedDrop, caseRetractedRefund,
	caseRetractedClosed, caseRetractedTimedOut, caseRetractedPostponed, caseRetractedLate, caseTradeInDrop, caseAddedAgain,
	caseAddedBesideHouse, caseAddedAfterTrades, caseAddedInHalt, caseAddedAfterDrop, caseAddedInDrop, caseAddedOtherTerms, caseReissuedBoth,
	caseReissuedNetting, caseReissuedPastLimit, caseReissuedFrozen, caseRetitledLate, caseForced, caseBadMemo,
}

// LeanCases lists those that users with no cash to spare must meet with.
var LeanCases = []Case{
	caseLockSpared, caseRebate, caseRebateCapped, caseOwnRates, caseKeptRates, caseNewRates, caseFreedCash, caseNettedSets, caseNettedNo,
	caseBudgetSparesOwn, caseImpliedAsk, caseImpliedBid, caseNoBid, caseOwnLeg, caseImpliedSelf, caseHouseFunds,
	caseRefundRefused, caseRepaidFromOrders, caseRefundHeld, caseRefundDelayed, caseHeldBuy, caseHeldSplit,
}

// met counts a case if it holds, and if the command in hand goes through.
func (m *Model) met(c Case, holds bool) {
	if holds {
		m.cases = append(m.cases, c)
	}
}

// count counts a case if it holds, also in a command that is refused.
func (m *Model) count(c Case, holds bool) bool {
	if holds {
		m.tally[string(c)]++
	}
	return holds
}
