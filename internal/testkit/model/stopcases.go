package model

const (
	caseBadStop            Case = "a stop that is not valid"
	caseStopTooLate        Case = "a stop that the last trade has reached already"
	caseStopBudgetTooSmall Case = "a stop whose budget buys less than the minimum"
	caseStopTurned         Case = "a stop that SellShort or ReduceOnly turns round"
	caseStopOverLimit      Case = "a stop that a limit has no room for"
	caseStopOnHeld         Case = "a stop that only held profit could pay for"
	caseStopInPreopen      Case = "a stop that cannot rest, in a preopen"
	caseStopExpired        Case = "a stop that cannot rest, and expires"
	caseStopCut            Case = "a reduce-only stop cut down while it waits"
	caseStopMisamended     Case = "an amendment to a stop that is not valid"
	caseStopMovedTooFar    Case = "a stop moved to the last trade"
	caseTriggeredAmended   Case = "a stop moved after it was triggered"
	caseStopLossMoved      Case = "a stop-loss that is moved"
	caseTrailAmended       Case = "a new trail from the price that was followed"
	caseTrailMoves         Case = "a trailing stop that moves"
	caseTrailBegins        Case = "a trailing stop that a trade gives a price"
	caseTrailOffTheScale   Case = "a trailing stop that stands at no price"

	caseReachedByLeg       Case = "a stop reached by a leg of an implied trade"
	caseReachedByHouse     Case = "a stop reached by a house's take"
	caseReachedByAuction   Case = "a stop reached by an auction"
	caseEarlierTradeFirst  Case = "a stop that goes first for its earlier trade"
	caseFurthestFirst      Case = "a newer stop that goes first, being further past"
	caseAmendedLast        Case = "an older stop that goes last, being amended"
	caseCascade            Case = "a stop that sets off another"
	caseStopInSpot         Case = "a stop that trades in a spot market"
	caseStopInQuestion     Case = "a stop that trades in a question"
	caseStopBesideHouse    Case = "a stop that trades beside a house"
	caseStopSellsNo        Case = "a stop that sells NO"
	caseStopByBudget       Case = "a stop that buys by budget"
	caseStopBudgetCapped   Case = "a stop whose budget buys more than there is room for"
	caseStopReduces        Case = "a reduce-only stop that trades, with netting"
	caseStopKeepsRates     Case = "a stop that trades at rates that have since changed"
	caseTrailTrades        Case = "a trailing stop that trades"
	caseStopLossTrades     Case = "a stop-loss that trades"
	caseStopLossAfterFills Case = "a stop-loss triggered after fills at its own price"
	caseStopRests          Case = "a triggered stop that rests"
	caseStopIceberg        Case = "a triggered stop that rests as an iceberg"
	caseStopKilled         Case = "a stop that is cancelled in place of running"
	caseStopAtGap          Case = "a stop that its band keeps from the first offer"
	caseStopSelfTrade      Case = "a stop that meets its user's order"
	caseStopFillLimit      Case = "a stop that reaches the limit of fills"
	caseStopDelayed        Case = "a triggered stop that waits out a delay"
	caseStopLossDelayed    Case = "a triggered stop-loss that waits out a delay"

	caseBadDisplay          Case = "a Display that is not valid"
	caseRaisedPastParts     Case = "an iceberg raised to too many parts"
	caseIcebergReduced      Case = "an iceberg that is reduced"
	caseIcebergTakes        Case = "an iceberg whose first part is partly used on arrival"
	caseNextPartBehind      Case = "a next part that goes behind another order"
	caseNextPartForHouse    Case = "a next part after a house's take"
	caseNextPartBeforeCurve Case = "a next part beside a house"
	caseBehindIceberg       Case = "a place in the queue behind an iceberg"
	caseHiddenFillsFOK      Case = "an FOK that hidden quantity fills"
	caseHiddenFillsBudget   Case = "a budget that buys hidden quantity"
	casePartsReachLimit     Case = "parts that reach the limit of fills"
	caseRefusedAsShown      Case = "a refusal that hidden quantity would change"
	caseRefusedForHidden    Case = "a refusal for hidden quantity alone"
	caseKeptIceberg         Case = "an iceberg that a Quote keeps"

	caseJoinsByBudget      Case = "an order by budget that joins an auction"
	caseJoinsByAmendment   Case = "an amendment that joins an auction"
	caseJoinsByQuote       Case = "a Quote that joins an auction"
	caseJoinsTooLate       Case = "an order that would join an auction within the taker delay"
	caseJoinCancelsTaker   Case = "an order that joins with CancelTaker, across its own"
	caseJoinCancelsBoth    Case = "an order that joins with CancelBoth, across its own"
	caseJoinCancelsMakers  Case = "an order that joins, and cancels several of its own"
	caseJoinsPastLimit     Case = "an order that joins across more of its own than the limit of fills"
	caseMostVolume         Case = "an auction priced by volume"
	caseLeastSurplus       Case = "an auction priced by surplus"
	caseBuyersLeft         Case = "an auction with buyers left over"
	caseSellersLeft        Case = "an auction with sellers left over"
	caseNearestToLast      Case = "an auction priced by the last trade"
	caseMiddle             Case = "an auction priced at the middle"
	caseHiddenMovesAuction Case = "hidden quantity that moves an auction's price"
	caseAuctionByClock     Case = "an auction at OpensAt"
	caseAuctionAfterHalt   Case = "an auction after a halt"
	caseSeveralAuctions    Case = "several auctions at once"
	caseAuctionInSpot      Case = "an auction in a spot market"
	caseAuctionBesideHouse Case = "an auction that a house waits for"
	caseAuctionWithDelay   Case = "an auction in spite of a delay"
	caseAuctionPastFills   Case = "an auction past the limit of fills"
	caseAuctionInSlices    Case = "an auction of more than one slice"
	caseAuctionNoRebate    Case = "a rebate that an auction does not pay"
	caseAuctionProtected   Case = "an auction's fill that counts towards a protection"
)

// StopCases lists those that stops, icebergs and auctions must meet with.
var StopCases = []Case{
	caseBadStop, caseStopTooLate, caseStopBudgetTooSmall, caseStopTurned, caseStopOverLimit, caseStopOnHeld, caseStopInPreopen,
	caseStopExpired, caseStopCut, caseStopMisamended, caseStopMovedTooFar, caseTriggeredAmended, caseStopLossMoved, caseTrailAmended,
	caseTrailMoves, caseTrailBegins, caseTrailOffTheScale,
	caseReachedByLeg, caseReachedByHouse, caseReachedByAuction, caseEarlierTradeFirst, caseFurthestFirst, caseAmendedLast, caseCascade,
	caseStopInSpot, caseStopInQuestion, caseStopBesideHouse, caseStopSellsNo, caseStopByBudget, caseStopBudgetCapped, caseStopReduces,
	caseStopKeepsRates, caseTrailTrades, caseStopLossTrades, caseStopLossAfterFills, caseStopRests, caseStopIceberg, caseStopKilled,
	caseStopAtGap, caseStopSelfTrade, caseStopFillLimit, caseStopDelayed, caseStopLossDelayed,
	caseBadDisplay, caseRaisedPastParts, caseIcebergReduced, caseIcebergTakes, caseNextPartBehind, caseNextPartForHouse,
	caseNextPartBeforeCurve, caseBehindIceberg, caseHiddenFillsFOK, caseHiddenFillsBudget, casePartsReachLimit, caseRefusedAsShown,
	caseRefusedForHidden, caseKeptIceberg,
	caseJoinsByBudget, caseJoinsByAmendment, caseJoinsByQuote, caseJoinsTooLate, caseJoinCancelsTaker, caseJoinCancelsBoth,
	caseJoinCancelsMakers, caseJoinsPastLimit, caseMostVolume, caseLeastSurplus, caseBuyersLeft, caseSellersLeft, caseNearestToLast,
	caseMiddle, caseHiddenMovesAuction, caseAuctionByClock, caseAuctionAfterHalt, caseSeveralAuctions, caseAuctionInSpot,
	caseAuctionBesideHouse, caseAuctionWithDelay, caseAuctionPastFills, caseAuctionInSlices, caseAuctionNoRebate, caseAuctionProtected,
}
