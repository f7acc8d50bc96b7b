package wire

import (
	"net/url"
	"strings"
)

// CheckOrigins refuses a TrustedOrigins option with an entry that no browser would send.
func CheckOrigins(origins []string) error {
	for _, origin := range origins {
		u, err := url.Parse(origin)
		if err != nil || u.Host == "" || origin != strings.ToLower(u.Scheme+"://"+u.Host) || strings.Contains(origin, "*") {
			return Invalid("TrustedOrigins", "%q must be a scheme and one host in lower case, such as https://app.example.com", origin)
		}
	}
	return nil
}
