package wshub

import (
	"cmp"
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Source is where a Hub reads its snapshots: a *crossbook.Engine, or a client of one, such as
// package redisqueue's. Its methods mean what the Engine's do. Source will not grow: for a
// question and the implied depth of its markets, a Hub looks for the methods Question and ImpliedDepth.
// A Source that wraps another and lacks them may have a method Unwrap that returns the other.
type Source interface {
	Market(ctx context.Context, market string) (crossbook.MarketState, error)
	Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error)
	Ticker(ctx context.Context, market string) (crossbook.Ticker, error)
	RecentTrades(ctx context.Context, market string, limit int) ([]crossbook.Fill, error)
	Portfolio(ctx context.Context, user string) (crossbook.Portfolio, error)
}

// Feed brings a Hub the messages of an Engine in another process. Package redisstream has one.
type Feed interface {
	// Subscribe returns at once, and passes a channel's messages to deliver, in order, until cancel
	// is called. The channels "trade@" and "status@" stand for those of every market. It passes nil
	// once the subscription is in force, and again whenever it is back in force after messages may
	// have been lost. deliver does not block, and neither keeps nor changes the message.
	Subscribe(channel string, deliver func(message []byte)) (cancel func())
}

// Options configure a Hub. A zero field takes its default.
type Options struct {
	// Authenticator identifies each connection, once, for the account stream. Without one,
	// clients get the public streams only. A connection is closed at its Identity's ExpiresAt.
	Authenticator access.Authenticator
	// TrustedOrigins lists other origins whose pages may connect, such as "https://app.example.com".
	// The Hub's own host is always allowed, and so is a client with no Origin header, which cannot
	// be a browser.
	TrustedOrigins []string
	// Feed is for a process with no Engine. Leave it nil if the Hub is an Engine's Publisher.
	Feed Feed
	// Logger hears of failures in the background. Default: slog.Default().
	Logger *slog.Logger

	// MaxConnections is over all senders. With an Authenticator, the last tenth is kept for those who
	// have signed in. Default: 10,000.
	MaxConnections int
	// MaxConnectionsPerSender is for one user, or one anonymous address, unless their Identity's Limits
	// say otherwise. Above 1,000, a sender's share of the Hub's work grows with it. Behind a proxy, set
	// each request's RemoteAddr to its sender's. Default: a tenth of MaxConnections, and at least 100.
	MaxConnectionsPerSender int

	MaxSubscriptions int // of one connection; default 100
	MaxMessageBytes  int // in a message from a client; default 16 KiB
	// MaxBacklogBytes is how much may be waiting for a client when more arrives, before it is
	// disconnected as slow. Clients of one stream share those bytes. Default: 16 MiB.
	MaxBacklogBytes int
	// MaxQueuedBytes is how much may be waiting for all clients together, and half of it for one sender's.
	// What many are waiting for counts once. Past it, clients that are more than a second behind are
	// disconnected, beginning with those who hold the most. Default: 128 MiB.
	MaxQueuedBytes int

	// WriteTimeout is how long a client may take to accept 64 KiB. Default: 10 seconds.
	WriteTimeout time.Duration
	// PingInterval is the time between pings, and the time allowed for a pong, plus WriteTimeout for
	// each 64 KiB that was sent ahead of the ping. Default: 30 seconds.
	PingInterval time.Duration
	// TickerInterval is the time between tickers, unless a Feed brings them. Default: 1 second.
	TickerInterval time.Duration
}

// complete checks the options and fills in the defaults.
func (o *Options) complete() error {
	o.Logger = cmp.Or(o.Logger, slog.Default())
	return cmp.Or(
		wire.CheckOrigins(o.TrustedOrigins),
		orDefault("MaxConnections", &o.MaxConnections, 10_000),
		orDefault("MaxConnectionsPerSender", &o.MaxConnectionsPerSender, max(o.MaxConnections/10, 100)),
		orDefault("MaxSubscriptions", &o.MaxSubscriptions, 100),
		orDefault("MaxMessageBytes", &o.MaxMessageBytes, 16<<10),
		orDefault("MaxBacklogBytes", &o.MaxBacklogBytes, 16<<20),
		orDefault("MaxQueuedBytes", &o.MaxQueuedBytes, 128<<20),
		orDefault("WriteTimeout", &o.WriteTimeout, 10*time.Second),
		orDefault("PingInterval", &o.PingInterval, 30*time.Second),
		orDefault("TickerInterval", &o.TickerInterval, time.Second),
	)
}

func orDefault[T int | time.Duration](name string, field *T, value T) error {
	if *field < 0 {
		return wire.Invalid(name, "must not be negative")
	}
	*field = cmp.Or(*field, value)
	return nil
}

// originPatterns returns the path.Match patterns that match exactly the trusted origins.
func (o *Options) originPatterns() []string {
	patterns := make([]string, len(o.TrustedOrigins))
	for i, origin := range o.TrustedOrigins {
		patterns[i] = strings.ReplaceAll(origin, "[", `\[`) // of an IPv6 address
	}
	return patterns
}
