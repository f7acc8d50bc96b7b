package wshub

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// request is what a client asks for, in whichever of the three forms.
type request struct {
	subscribe bool
	channels  []string
	id        requestID
	forBook   bool // it has an eventId
}

// requestID is the JSON text of a request's "id", or empty. A request that has one is confirmed.
type requestID = json.RawMessage

// problemCode lets a program tell problems apart.
type problemCode string

const (
	badRequest      problemCode = "bad_request"
	unknownChannel  problemCode = "unknown_channel"
	unknownMarket   problemCode = "unknown_market"
	unauthenticated problemCode = "unauthenticated"
	forbidden       problemCode = "forbidden"
	tooMany         problemCode = "too_many_subscriptions"
)

// problem tells a client why it did not get what it asked for.
type problem struct {
	Code    problemCode `json:"code"`
	Message string      `json:"message"`
	Channel string      `json:"channel,omitzero"`
	ID      requestID   `json:"id,omitzero"`
	forBook bool        // it answers an eventId that could not be read
}

// problemOf returns the problem of a stream whose snapshot the Source refuses.
func problemOf(refusal error) problem {
	if errors.Is(refusal, crossbook.ErrMarketNotFound) {
		return problem{Code: unknownMarket, Message: "there is no such market"}
	}
	if errors.Is(refusal, crossbook.ErrQuestionNotFound) {
		return problem{Code: unknownMarket, Message: "there is no such question"}
	}
	return problem{Code: badRequest, Message: refusal.Error()}
}

// parseRequest reads a client's message. With an error it still returns the ID, if it found one.
func parseRequest(text []byte) (request, error) {
	var m struct {
		Type    string            `json:"type"`
		Channel string            `json:"channel"`
		Method  string            `json:"method"`
		Events  []json.RawMessage `json:"events"`
		EventID json.RawMessage   `json:"eventId"`
		ID      requestID         `json:"id"`
	}
	if rest, marked := bytes.CutPrefix(text, []byte(wire.ByteOrderMark)); marked {
		text = append([]byte("   "), rest...) // as long as the mark, so that an error's position is true
	}
	// Invalid UTF-8 in an ID would be echoed, and a browser drops a connection that sends it any.
	err := json.Unmarshal([]byte(strings.ToValidUTF8(string(text), "\uFFFD")), &m)
	r := request{id: m.ID}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return r, fmt.Errorf("%s: cannot take a JSON %s", wrong.Field, wrong.Value)
	} else if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return r, fmt.Errorf("a message must be a JSON object: at byte %d: %w", syntax.Offset, syntax)
	} else if err != nil {
		return r, errors.New("a message must be a JSON object")
	}

	switch verb := cmp.Or(m.Method, m.Type); {
	case verb == "subscribe_orderbook" || verb == "unsubscribe_orderbook":
		if len(m.Events) == 0 {
			return r, errors.New("events: must list at least one channel")
		}
		r.subscribe = verb == "subscribe_orderbook"
		r.channels, err = parseEvents(m.Events)
		return r, err
	case m.Channel == "" && m.EventID != nil:
		r.forBook = true
		market, err := parseID(m.EventID)
		if err != nil {
			return r, fmt.Errorf("eventId: %w", err)
		}
		r.subscribe, r.channels = verb != "unsubscribe", []string{stream.Channel{Kind: kindOrderbook, Key: market}.String()}
	case m.Method != "":
		return r, errors.New(`method: must be "subscribe_orderbook" or "unsubscribe_orderbook"`)
	case verb != "subscribe" && verb != "unsubscribe":
		return r, errors.New(`type: must be "subscribe" or "unsubscribe"`)
	case m.Channel == "":
		return r, errors.New("channel: is required")
	default:
		r.subscribe, r.channels = verb == "subscribe", []string{m.Channel}
	}
	return r, nil
}

// parseEvents reads a list of channels, in which a bare market ID means that market's depth.
func parseEvents(events []json.RawMessage) ([]string, error) {
	channels := make([]string, len(events))
	for i, event := range events {
		name, err := parseID(event)
		if err != nil && !errors.Is(err, errNoID) { // an empty name is an unknown channel, and spoils no other
			return nil, fmt.Errorf("events: each %w", err)
		}
		if !strings.Contains(name, "@") && name != string(stream.KindAccount) && name != "" {
			name = stream.Channel{Kind: stream.KindDepth, Key: name}.String()
		}
		channels[i] = name
	}
	return channels, nil
}

var errNoID = errors.New("is required")

// parseID reads an ID that is written as a string or as a number.
func parseID(raw json.RawMessage) (string, error) {
	var id string
	if json.Unmarshal(raw, &id) != nil {
		var n json.Number
		if json.Unmarshal(raw, &n) != nil {
			return "", errors.New("must be a string or a number")
		}
		id = n.String()
	}
	if id == "" {
		return "", errNoID
	}
	return id, nil
}

// resolve returns the stream that a name means for this identity, if it may have it.
func resolve(name string, who access.Identity) (stream.Channel, *problem) {
	c := stream.ParseChannel(name)
	switch c.Kind {
	case stream.KindAccount:
		user, err := who.ActAs(c.Key)
		switch {
		case errors.Is(err, access.ErrUnauthenticated):
			return c, &problem{Code: unauthenticated, Message: "sign in to follow your account"}
		case err != nil:
			return c, &problem{Code: forbidden, Message: "you cannot follow another user's account"}
		}
		return stream.Channel{Kind: c.Kind, Key: user}, nil
	case stream.KindDepth, stream.KindTrade, stream.KindTicker, stream.KindStatus, stream.KindQuestion, kindImplied, kindOrderbook:
		if c.Key != "" || name == stream.AllStatuses.String() {
			return c, nil
		}
	}
	return c, &problem{Code: unknownChannel, Message: "a channel is depth@, implied@, trade@, ticker@, status@ or orderbook@ and then a market, question@ and then a question, or account"}
}
