package httpapi

import (
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// question is what anybody may know of a question.
type question struct {
	ID      string                 `json:"id"`
	Title   string                 `json:"title"`
	Status  crossbook.MarketStatus `json:"status"`
	Markets []market               `json:"markets"`
}

func (h *Handler) questions(r *http.Request, who access.Identity) (any, error) {
	request, err := pageInQuery(r, who)
	if err != nil {
		return nil, err
	}
	listed, err := calls.ListQuestions.Run(r.Context(), h.backend, request)
	if err != nil {
		return nil, err
	}
	var states []crossbook.MarketState
	for _, q := range listed.Items {
		states = append(states, q.Markets...)
	}
	markets, err := h.describeAll(r.Context(), states, wantsDescriptions(r))
	byQuestion := map[string][]market{}
	for _, m := range markets {
		byQuestion[m.Question] = append(byQuestion[m.Question], m)
	}
	show := func(q crossbook.QuestionState) question {
		return question{q.ID, q.Title, q.Status, list(byQuestion[q.ID])}
	}
	return page{items: each(listed.Items, show), next: listed.Next}, err
}

func (h *Handler) question(r *http.Request, _ access.Identity) (any, error) {
	q, err := calls.Question.Run(r.Context(), h.backend, calls.QuestionArgs{Question: r.PathValue("question")})
	if err != nil {
		return nil, err
	}
	markets, err := h.describeAll(r.Context(), q.Markets, true)
	return question{q.ID, q.Title, q.Status, markets}, err
}

func questionInPath(r *http.Request, _ access.Identity) (calls.QuestionArgs, error) {
	return calls.QuestionArgs{Question: r.PathValue("question")}, nil
}

// questionState is a crossbook.QuestionState with its durations in the unit that requests use.
type questionState struct {
	crossbook.QuestionState
	Markets []marketState `json:"markets"`
}

func showQuestionState(q crossbook.QuestionState) questionState {
	markets := each(q.Markets, showMarketState)
	q.Markets = nil
	return questionState{q, markets}
}

func readQuestion(_ *http.Request, f *wire.Fields) crossbook.Question {
	f.Require("id", "account", "markets")
	q := crossbook.Question{ID: f.Text("id"), Title: f.Text("title"), Account: f.Text("account")}
	q.Markets = wire.List(f, "markets", func(items *wire.Fields, item string) crossbook.Market {
		terms := items.Object(item)
		m := readMarket(terms)
		_ = terms.Finish() // f reports it
		return m
	})
	return q
}

func readWinner(r *http.Request, f *wire.Fields) calls.WinnerArgs {
	f.Require("winner")
	return calls.WinnerArgs{Question: r.PathValue("question"), Winner: f.Text("winner")}
}

func readYesValues(r *http.Request, f *wire.Fields) calls.YesValuesArgs {
	f.Require("yes_values")
	a := calls.YesValuesArgs{Question: r.PathValue("question"), YesValues: map[string]decimal.Decimal{}}
	values := f.Object("yes_values")
	for _, market := range values.Unread() {
		values.Require(market)
		a.YesValues[market] = values.Number(market)
	}
	return a
}
