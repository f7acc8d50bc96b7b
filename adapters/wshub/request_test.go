package wshub

import (
	"encoding/json"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

var goodRequests = map[string]request{
	`{"type":"subscribe","channel":"depth@m"}`:                           {true, []string{"depth@m"}, nil, false},
	`{"type":"unsubscribe","channel":"account@bob","id":"x"}`:            {false, []string{"account@bob"}, requestID(`"x"`), false},
	`{"method":"subscribe_orderbook","events":["depth@m","trade@a@b"]}`:  {true, []string{"depth@m", "trade@a@b"}, nil, false},
	`{"method":"unsubscribe_orderbook","events":["account"]}`:            {false, []string{"account"}, nil, false},
	"\uFEFF" + `{"method":"subscribe_orderbook","events":["m",3169798]}`: {true, []string{"depth@m", "depth@3169798"}, nil, false},
	`{"eventId":"m"}`:                      {true, []string{"orderbook@m"}, nil, true},
	`{"eventId":12345678901234567890123}`:  {true, []string{"orderbook@12345678901234567890123"}, nil, true},
	`{"type":"unsubscribe","eventId":"m"}`: {false, []string{"orderbook@m"}, nil, true},
}

var badRequests = map[string]string{
	`{"a":1,}`: "a message must be a JSON object: at byte 8: invalid character '}' looking for beginning of object key string",
	`{"method":"subscribe_orderbook","events":[{}]}`: "events: each must be a string or a number",
	`[]`:                                 "a message must be a JSON object",
	`{}`:                                 `type: must be "subscribe" or "unsubscribe"`,
	`{"type":"subscribe"}`:               "channel: is required",
	`{"type":"subscribe","channel":7}`:   "channel: cannot take a JSON number",
	`{"method":"subscribe_orderbook"}`:   "events: must list at least one channel",
	`{"method":"watch","events":["a"]}`:  `method: must be "subscribe_orderbook" or "unsubscribe_orderbook"`,
	`{"eventId":null}`:                   "eventId: is required",
	`{"eventId":{},"id":[1, "\u2028"] }`: "eventId: must be a string or a number",
}

func TestRequestsAreParsed(t *testing.T) {
	for text, want := range goodRequests {
		r, err := parseRequest([]byte(text))
		require.NoError(t, err, text)
		require.Equal(t, want, r, text)
	}
	for text, want := range badRequests {
		_, err := parseRequest([]byte(text))
		require.EqualError(t, err, want, text)
	}
}

// Whatever alice sends, she can be answered in valid JSON, and gets no stream that is not hers.
func FuzzParseRequest(f *testing.F) {
	for text := range goodRequests {
		f.Add([]byte(text))
	}
	for text := range badRequests {
		f.Add([]byte(text))
	}
	f.Add([]byte("{\"id\":\"\xff\"}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := parseRequest(text)
		answer := stream.Envelope("error", "error", problem{ID: r.id})
		require.True(t, json.Valid(answer) && utf8.Valid(answer), "%q", answer)
		require.Equal(t, err == nil, len(r.channels) > 0)
		for _, name := range r.channels {
			if c, p := resolve(name, access.Identity{User: "alice", Operator: true}); p == nil {
				require.NotEmpty(t, c.Key)
				require.True(t, c.Kind != stream.KindAccount || c.Key == "alice", name)
			}
		}
	})
}
