package main

import "time"

// demoMarket is one of the markets that a new demo starts with.
type demoMarket struct {
	id, title, startPrice, rules string
	closes                       func(now time.Time) time.Time // nil in the election, which closes as one
}

var demoMarkets = []demoMarket{
	{
		id: "bitcoin-event", title: "Will Bitcoin end the month higher than it began?", startPrice: "5.5", closes: inMonths(2),
		rules: "The month is the calendar month, in UTC, at whose end this market closes. It resolves YES if Bitcoin's " +
			"last price of that month in US dollars is above its first, and NO if it is the same or lower.",
	},
	{
		id: "3169798", title: "Will India win their next Test match?", startPrice: "6.5", closes: inMonths(4),
		rules: "Resolves YES if India's men win the first Test that they begin after this market opened. A loss, a draw " +
			"or a tie resolves NO. If no Test has ended by the closing time, the market is void.",
	},
	{
		id: "monsoon", title: "Will the next monsoon reach Kerala before 1 June?", startPrice: "4", closes: nextStartOf(time.June),
		rules: "Resolves YES if the India Meteorological Department dates the onset of the southwest monsoon over Kerala " +
			"to 31 May or earlier, in the year in which this market closes. Otherwise it resolves NO.",
	},
	{
		id: "repo-rate", title: "Will the RBI cut its repo rate at the next meeting?", startPrice: "3", closes: inMonths(3),
		rules: "Resolves YES if the Monetary Policy Committee lowers the repo rate at its first scheduled meeting after " +
			"this market opened. No change, or a rise, resolves NO.",
	},
	{
		id: "moon-landing", title: "Will people walk on the Moon again by 2030?", startPrice: "7", closes: endOf2030,
		rules: "Resolves YES if a person of any country sets foot on the Moon after this market opened and before the " +
			"end of 2030, UTC. A flight around the Moon, or a landing without a crew, does not count.",
	},
	{
		id: "box-office", title: "Will a film earn ₹1,000 crore in India this year?", startPrice: "4.5", closes: nextStartOf(time.January),
		rules: "The year is the one at whose end this market closes. It resolves YES if a film released in that year has " +
			"grossed ₹1,000 crore in India's cinemas by then, in all languages together.",
	},
}

const (
	electionID    = "election"
	electionTitle = "Which party will win the most seats in the Riverland election?"
	electionRules = "Riverland and its parties are made up. The party with the most seats in the certified result wins, " +
		"whoever forms the government. Parties that tie for the most seats share the payout equally."
)

var demoParties = []demoMarket{
	{id: "election-progress", title: "Progress Party", startPrice: "4.2", rules: electionRules},
	{id: "election-green", title: "Green Alliance", startPrice: "3.1", rules: electionRules},
	{id: "election-farmers", title: "Farmers' Union", startPrice: "1.9", rules: electionRules},
	{id: "election-other", title: "Any other party", startPrice: "0.8", rules: electionRules},
}

// inMonths closes a market when the nth month after this one begins.
func inMonths(n time.Month) func(time.Time) time.Time {
	return func(now time.Time) time.Time {
		year, month, _ := now.UTC().Date()
		return time.Date(year, month+n, 1, 0, 0, 0, 0, time.UTC)
	}
}

// nextStartOf closes a market when a given month begins, at least a month from now.
func nextStartOf(month time.Month) func(time.Time) time.Time {
	return func(now time.Time) time.Time {
		earliest := inMonths(2)(now)
		return earliest.AddDate(0, int(month-earliest.Month()+12)%12, 0)
	}
}

func endOf2030(now time.Time) time.Time {
	if end := time.Date(2031, time.January, 1, 0, 0, 0, 0, time.UTC); end.After(inMonths(2)(now)) {
		return end
	}
	return inMonths(2)(now) // a market cannot be created closed
}
