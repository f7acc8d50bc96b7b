// Package stream defines the channels and messages that Redis and WebSocket clients share, and
// makes those messages from an Engine's events.
package stream

import "strings"

// Kind is what a channel carries: the part of its name before the @.
type Kind string

// The kinds of channel. An account channel is keyed by user, a question channel by question, and the others by market.
const (
	KindDepth    Kind = "depth"
	KindTrade    Kind = "trade"
	KindTicker   Kind = "ticker"
	KindStatus   Kind = "status"
	KindAccount  Kind = "account"
	KindQuestion Kind = "question"
)

// Channel names a stream.
type Channel struct {
	Kind Kind
	Key  string
}

// AllTrades and AllStatuses stand for the channels of their kind of every market.
var (
	AllTrades   = Channel{Kind: KindTrade}
	AllStatuses = Channel{Kind: KindStatus}
)

// ParseChannel splits a name at its first @. It does not check the parts.
func ParseChannel(name string) Channel {
	kind, key, _ := strings.Cut(name, "@")
	return Channel{Kind(kind), key}
}

// String returns the channel's name.
func (c Channel) String() string { return string(c.Kind) + "@" + c.Key }
