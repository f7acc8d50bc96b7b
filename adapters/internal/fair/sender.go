package fair

import (
	"net/netip"

	"github.com/crossbook-go/crossbook/adapters/access"
)

// One subscriber usually has a whole IPv6 network of this size.
const ipv6NetworkBits = 64

// Sender is a user, or else a network. An operator is apart from the anonymous senders of their network.
type Sender struct {
	user     string
	network  netip.Prefix
	operator bool
}

// SenderOf takes an address with or without a port. All that are not IP addresses count as one.
func SenderOf(who access.Identity, remoteAddr string) Sender {
	if who.User != "" {
		return Sender{user: who.User}
	}
	addr, _ := netip.ParseAddr(remoteAddr)
	if withPort, err := netip.ParseAddrPort(remoteAddr); err == nil {
		addr = withPort.Addr()
	}
	addr = addr.Unmap()
	network, _ := addr.Prefix(min(addr.BitLen(), ipv6NetworkBits))
	return Sender{network: network, operator: who.Operator}
}
