package calls

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// CreateQuestion is [crossbook.Engine.CreateQuestion].
var CreateQuestion = declare("CREATE_QUESTION", Repeatable, noResult(canCreateQuestion.CreateQuestion))

type canCreateQuestion interface {
	CreateQuestion(context.Context, crossbook.Question) error
}

// QuestionArgs names a question.
type QuestionArgs struct {
	Question string `json:"question"`
}

// Question is [crossbook.Engine.Question].
var Question = declare("QUESTION", Read, func(b canQuestion, ctx context.Context, a QuestionArgs) (crossbook.QuestionState, error) {
	return b.Question(ctx, a.Question)
})

type canQuestion interface {
	Question(context.Context, string) (crossbook.QuestionState, error)
}

// WinnerArgs are the arguments of ResolveQuestion.
type WinnerArgs struct {
	Question string `json:"question"`
	Winner   string `json:"winner"`
}

// ResolveQuestion is [crossbook.Engine.ResolveQuestion].
var ResolveQuestion = declare("RESOLVE_QUESTION", Repeatable, func(b canResolveQuestion, ctx context.Context, a WinnerArgs) (None, error) {
	return None{}, b.ResolveQuestion(ctx, a.Question, a.Winner)
})

type canResolveQuestion interface {
	ResolveQuestion(context.Context, string, string) error
}

// YesValuesArgs are the arguments of SettleQuestion.
type YesValuesArgs struct {
	Question  string                     `json:"question"`
	YesValues map[string]decimal.Decimal `json:"yes_values"`
}

// SettleQuestion is [crossbook.Engine.SettleQuestion].
var SettleQuestion = declare("SETTLE_QUESTION", Repeatable, func(b canSettleQuestion, ctx context.Context, a YesValuesArgs) (None, error) {
	return None{}, b.SettleQuestion(ctx, a.Question, a.YesValues)
})

type canSettleQuestion interface {
	SettleQuestion(context.Context, string, map[string]decimal.Decimal) error
}

// ImpliedDepth is [crossbook.Engine.ImpliedDepth].
var ImpliedDepth = declare("IMPLIED_DEPTH", Read, func(b canImpliedDepth, ctx context.Context, a DepthArgs) (crossbook.Depth, error) {
	return b.ImpliedDepth(ctx, a.Market, a.Levels)
})

type canImpliedDepth interface {
	ImpliedDepth(context.Context, string, int) (crossbook.Depth, error)
}
