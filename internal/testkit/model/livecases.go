package model

const (
	caseActsAtOnce           Case = "an order that rests at once, in spite of a delay"
	caseSelfTradeAtOnce      Case = "an order that cancels its user's own at once, in spite of a delay"
	caseRefusedAtOnce        Case = "a post-only order or an FOK refused before its delay"
	caseWaitsInSpot          Case = "an order that waits in a spot market"
	caseWaitsForImplied      Case = "an order that waits for an implied offer"
	caseWaitsForCurve        Case = "an order that waits for the unposted curve"
	caseAmendmentWaits       Case = "an amendment that waits"
	caseBudgetAmendmentWaits Case = "an amendment of an order by budget that waits"
	caseWaitsBehind          Case = "an order that waits for longer than the delay"
	caseWaitsWithoutDelay    Case = "an order that waits though the delay is 0"
	caseWaitUnfunded         Case = "an order that has the funds to trade, but not to wait"
	caseWaitOverLimit        Case = "an order that has room to trade, but not to wait"
	caseWaitRetried          Case = "a retry of an order that was answered as waiting"
	caseHouseDoesNotWait     Case = "a take by the house, in spite of a delay"
	caseWaitingHalted        Case = "a waiting order in a halt"
	caseWaitingPreopen       Case = "a waiting order in a preopen"
	caseWaitingClosed        Case = "a waiting order at the close"
	caseKeepsTime            Case = "a waiting order that keeps its time in a restart"
	caseWaitsAgain           Case = "an order whose delay ran out while nobody led"
	caseStaysBehind          Case = "an order that stays behind one that waits again"
	caseWaitSetBack          Case = "a waiting order while the clock is set back"

	caseWokenFills           Case = "a woken order that trades"
	caseWokenRests           Case = "a woken order that finds its offer gone, and rests"
	caseWokenFOK             Case = "a woken FOK that fills"
	caseWokenKilled          Case = "a woken FOK that can no longer fill"
	caseWokenExpired         Case = "a woken order that trades after its ExpiresAt"
	caseBudgetBuysLess       Case = "a budget that buys less after its delay"
	caseBudgetBuysNoMore     Case = "a budget that could buy more after its delay"
	caseAllowanceSpent       Case = "a woken market buy that spends all that it locked"
	caseAllowanceBuysNothing Case = "a woken market buy whose lock buys nothing"

	caseWaitingCancelled    Case = "a waiting order that its user cannot cancel"
	caseWaitingAmended      Case = "a waiting order that its user cannot amend"
	caseRestatedByCancelAll Case = "a waiting order that CancelAll makes IOC"
	caseRestatedByHeartbeat Case = "a waiting order that a heartbeat makes IOC"
	caseRestatedByQuote     Case = "a waiting order that a Quote makes IOC"
	caseRestatedByTrip      Case = "a waiting order that a trip makes IOC"
	caseOwnInTheWay         Case = "a woken order that cancels its user's own, in spite of CancelTaker"
	caseOwnLegInTheWay      Case = "a woken order that cancels its user's leg beside another's"
	caseOwnAfterFill        Case = "an own order in a woken one's way, behind another's"
	caseOwnOutsideBand      Case = "an own order in a woken one's way that does not set the band"
	caseOwnOutsideFills     Case = "an own order in a woken one's way that does not count towards the limit of fills"
	caseWaitingCut          Case = "a waiting reduce-only order cut by its user's fill"
	caseWaitingSpared       Case = "a waiting reduce-only order that a conversion does not cut"
	caseCutForWaiting       Case = "a resting reduce-only order cut while a newer one waits"

	caseSuspendUnknown    Case = "a suspension that names an unknown market"
	caseSuspendedDropped  Case = "a suspension through a dropped outcome"
	caseSuspendedSettled  Case = "a suspension of several markets, of which one is settled"
	caseSuspendedWaiting  Case = "a suspension that cancels a waiting order"
	caseSuspendedRival    Case = "a suspension that cancels orders in the rest of a question"
	caseSuspendedTimedOut Case = "a suspension of a market that the clock has closed"
	caseSuspendedClosed   Case = "a suspension of a market that is closed for good"
	caseCreatedInPreopen  Case = "a market created in its preopen"
	casePreopenAfterHalt  Case = "a preopen after a halt"
	casePreopenMoved      Case = "an opening that is moved"
	caseOpeningRemoved    Case = "an opening that is removed"
	caseOpened            Case = "a preopen that the clock ends"
	caseReopenedInPreopen Case = "a market reopened into its preopen"
	caseAddedInPreopen    Case = "an outcome added in a preopen"
	caseRestsInPreopen    Case = "an order that rests in a preopen"
	caseCrossesInPreopen  Case = "an order that would trade in a preopen"
	caseTakerInPreopen    Case = "an order that cannot rest, in a preopen"
	caseHouseInPreopen    Case = "a house's quote in a preopen"
	caseAcrossInPreopen   Case = "an order across a curve in a preopen"

	caseRequoted            Case = "a Quote that replaces orders"
	caseSuccessorRefused    Case = "an old order that goes though a new one is refused"
	caseKeptPartial         Case = "a partly filled order that a Quote keeps"
	caseKeptShort           Case = "a short sale that a Quote keeps as a buy"
	caseKeptOldest          Case = "a Quote that chooses among orders that are alike"
	caseQuoteRetried        Case = "a partly filled order that a Quote retries"
	caseQuoteRetriedLate    Case = "an order that has ended, which a Quote retries"
	caseNotAQuote           Case = "an order that a Quote cannot have"
	caseQuoteRefused        Case = "a Quote that is refused whole"
	caseTrippedExactly      Case = "a group that trips at just its Quantity"
	caseTrippedAcross       Case = "a group that trips by fills in several markets"
	caseTrippedByHouse      Case = "a group that a house's take trips"
	caseLegCounted          Case = "a leg that counts towards a protection"
	caseFillAged            Case = "a fill that stops counting"
	caseWindowSetBack       Case = "a fill that counts while the clock is set back"
	caseTripEnded           Case = "a trip that is ended"
	caseCountedAfresh       Case = "new terms that start a count afresh"
	caseSameProtection      Case = "the same terms, which keep a count"
	caseUnprotected         Case = "a protection that is removed"
	caseAmendedByClientID   Case = "an amendment by client ID"
	caseCancelledByClientID Case = "a cancel by client ID"
	caseNamedTwice          Case = "an order named by its ID and its client ID"
)

// LiveCases lists those that live events and market makers must meet with.
var LiveCases = []Case{
	caseActsAtOnce, caseSelfTradeAtOnce, caseRefusedAtOnce, caseWaitsInSpot, caseWaitsForImplied, caseWaitsForCurve,
	caseAmendmentWaits, caseBudgetAmendmentWaits, caseWaitsBehind, caseWaitsWithoutDelay, caseWaitUnfunded, caseWaitOverLimit,
	caseWaitRetried, caseHouseDoesNotWait, caseWaitingHalted, caseWaitingPreopen, caseWaitingClosed, caseKeepsTime, caseWaitsAgain,
	caseStaysBehind, caseWaitSetBack,
	caseWokenFills, caseWokenRests, caseWokenFOK, caseWokenKilled, caseWokenExpired, caseBudgetBuysLess, caseBudgetBuysNoMore,
	caseAllowanceSpent, caseAllowanceBuysNothing,
	caseWaitingCancelled, caseWaitingAmended, caseRestatedByCancelAll, caseRestatedByHeartbeat, caseRestatedByQuote,
	caseRestatedByTrip, caseOwnInTheWay, caseOwnLegInTheWay, caseOwnAfterFill, caseOwnOutsideBand, caseOwnOutsideFills, caseWaitingCut,
	caseWaitingSpared, caseCutForWaiting,
	caseSuspendUnknown, caseSuspendedDropped, caseSuspendedSettled, caseSuspendedWaiting, caseSuspendedRival, caseSuspendedTimedOut,
	caseSuspendedClosed, caseCreatedInPreopen, casePreopenAfterHalt, casePreopenMoved, caseOpeningRemoved, caseOpened,
	caseReopenedInPreopen, caseAddedInPreopen, caseRestsInPreopen, caseCrossesInPreopen, caseTakerInPreopen, caseHouseInPreopen,
	caseAcrossInPreopen,
	caseRequoted, caseSuccessorRefused, caseKeptPartial, caseKeptShort, caseKeptOldest, caseQuoteRetried, caseQuoteRetriedLate, caseNotAQuote,
	caseQuoteRefused, caseTrippedExactly, caseTrippedAcross, caseTrippedByHouse, caseLegCounted, caseFillAged, caseWindowSetBack,
	caseTripEnded, caseCountedAfresh, caseSameProtection, caseUnprotected, caseAmendedByClientID, caseCancelledByClientID,
	caseNamedTwice,
}
