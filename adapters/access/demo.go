package access

import (
	"cmp"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// InsecureDemo is an Authenticator that believes whatever a request says, for play money on one
// machine. Everybody is an operator, and acts for any user that they name: in a body or a message,
// or else in the X-User-Id header or the userId query parameter.
//
// It refuses a request that does not come from a loopback address, or whose Host is not one. The
// latter is how a page arrives that has pointed its own domain at this machine.
func InsecureDemo(r *http.Request) (Identity, error) {
	if !isLoopback(r.RemoteAddr) || !isLoopback(r.Host) {
		return Identity{}, fmt.Errorf("%w: the demo serves loopback only", ErrForbidden)
	}
	user := r.Header.Get("X-User-Id")
	if r.URL.RawQuery != "" {
		user = cmp.Or(user, r.URL.Query().Get("userId"))
	}
	return Identity{User: user, Operator: true, trusted: true}, nil
}

func isLoopback(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if strings.EqualFold(host, "localhost") {
		return true
	}
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback()
}
