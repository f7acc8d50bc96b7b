package redisqueue

import (
	"encoding/json"
	"fmt"
)

// maxArgumentBytes is what a batch of messages or replies is kept under. Redis takes twice as much
// at its lowest proto-max-bulk-len and client-query-buffer-limit.
const maxArgumentBytes = 512 << 10

// route is how advance.lua makes a delivery.
type route string

const (
	toStream   route = "stream"  // the replies to one Client, as a JSON array
	toChannel  route = "publish" // one reply
	toListener route = "refuse"  // one reply, and it matters whether anybody hears it
	toRejected route = "reject"  // one message that is set aside
)

// delivery is one write to Redis of what came of requests.
type delivery struct {
	how      route
	target   string // a stream or a channel
	requests []*request
	size     int // about that of the body
}

// deliveriesOf returns the writes for the replies that requests hold, and for those set aside.
func deliveriesOf(requests []*request, k keys) []delivery {
	var all []delivery
	filling := map[string]int{} // for each Client, its last delivery
	for _, r := range requests {
		if r.isRejected() {
			all = append(all, delivery{how: toRejected, requests: []*request{r}})
		}
		size := len(r.reply) + len(r.id)
		switch i, begun := filling[r.client]; {
		case r.reply == nil:
		case r.client == "" && r.isRefusedWrite():
			all = append(all, delivery{toListener, r.id, []*request{r}, size})
		case r.client == "":
			all = append(all, delivery{toChannel, r.id, []*request{r}, size})
		case begun && all[i].size+size <= maxArgumentBytes:
			all[i].requests, all[i].size = append(all[i].requests, r), all[i].size+size
		default:
			filling[r.client] = len(all)
			all = append(all, delivery{toStream, k.replies(r.client), []*request{r}, size})
		}
	}
	return all
}

func (d delivery) body() []byte {
	switch first := d.requests[0]; d.how {
	case toRejected:
		return first.rejection()
	case toChannel, toListener:
		return first.reply
	}
	body := append(make([]byte, 0, d.size+10*len(d.requests)), '[')
	for _, r := range d.requests {
		id, _ := json.Marshal(r.id) // a string always marshals
		body = append(fmt.Appendf(body, `{"id":%s,`, id), r.reply[1:]...)
		body = append(body, ',')
	}
	body[len(body)-1] = ']'
	return body
}
