package records

import (
	"cmp"
	"context"

	"github.com/crossbook-go/crossbook/adapters/history"
)

const lowestRank = 1000

// Leaderboard implements [history.Reader].
func (r Reader) Leaderboard(ctx context.Context, q history.LeaderboardQuery) (history.Leaderboard, error) {
	if err := cmp.Or(required("asset", q.Asset), limit(&q.Limit, 20, 100), checkText("user", q.User)); err != nil {
		return history.Leaderboard{}, err
	}
	return Pass(ctx, r.Gate, r.leaderboard, q)
}

func (r Reader) leaderboard(ctx context.Context, q history.LeaderboardQuery) (history.Leaderboard, error) {
	list := Accounts
	if q.Settled {
		list = Standings
		if err := r.hasStandings(ctx); err != nil {
			return history.Leaderboard{}, err
		}
	}
	bodies, err := r.Tables.Top(ctx, list, q.Asset, q.Limit)
	if err != nil {
		return history.Leaderboard{}, err
	}
	board := history.Leaderboard{Items: make([]history.Place, len(bodies))}
	for i, body := range bodies {
		a, err := decode[account](list, body)
		if err != nil {
			return history.Leaderboard{}, err
		}
		p := &board.Items[i]
		if *p = (history.Place{Rank: i + 1, User: a.User, Figures: a.public()}); i > 0 && p.Net.Equal(board.Items[i-1].Net) {
			p.Rank = board.Items[i-1].Rank
		}
		if p.User == q.User {
			board.Own = *p
		}
	}
	if q.User != board.Own.User {
		board.Own, err = r.place(ctx, list, q.User, q.Asset)
	}
	return board, err
}

func (r Reader) place(ctx context.Context, list List, user, asset string) (history.Place, error) {
	a, err := latest[account](ctx, r, list, Key{user, asset})
	p := history.Place{User: user, Figures: a.public()}
	if err != nil || !a.Ranked {
		return p, err
	}
	ahead, err := r.Tables.Ahead(ctx, list, asset, a.rank(), lowestRank)
	if ahead < lowestRank {
		p.Rank = ahead + 1
	}
	return p, err
}
