package stream

import (
	"encoding/json"
	"fmt"
)

// Decode is the reverse of Encode.
func Decode(text []byte) (Message, error) {
	var envelope struct {
		Stream string          `json:"stream"`
		Data   json.RawMessage `json:"data"`
	}
	if err := json.Unmarshal(text, &envelope); err != nil {
		return nil, err
	}
	channel := ParseChannel(envelope.Stream)
	var m Message
	switch channel.Kind {
	case KindDepth:
		m = new(Depth)
	case KindTrade:
		m = new(Trade)
	case KindTicker:
		m = new(Ticker)
	case KindStatus:
		m = onStatusChannel(envelope.Data)
	case KindQuestion:
		m = new(Question)
	case KindAccount:
		m = new(Account)
	default:
		return nil, fmt.Errorf("stream: %q is unknown", envelope.Stream)
	}
	if err := json.Unmarshal(envelope.Data, m); err != nil {
		return nil, fmt.Errorf("data: %w", err)
	}
	if m.Channel() != channel {
		return nil, fmt.Errorf("data: belongs to %q, not %q", m.Channel(), channel)
	}
	if channel.Kind == KindAccount || channel.Kind == KindStatus {
		// Its times are read more leniently than they are written.
		if _, err := json.Marshal(m); err != nil {
			return nil, fmt.Errorf("data: %w", err)
		}
	}
	return m, nil
}

// onStatusChannel returns the empty message that the data of a status channel is for.
func onStatusChannel(data json.RawMessage) Message {
	var head struct {
		E News `json:"e"`
	}
	_ = json.Unmarshal(data, &head) // Decode reports what is malformed
	switch head.E {
	case updated:
		return new(Terms)
	case Created, Forgotten:
		return &Notice{Of: head.E}
	}
	return new(Status)
}
