package postgres

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// The driver would take an empty URL for the machine's own server.
func TestURLIsRequired(t *testing.T) {
	for _, url := range []string{"", " "} {
		_, err := Config{URL: url}.withDefaults()
		assert.EqualError(t, err, "URL: is required")
	}
}
