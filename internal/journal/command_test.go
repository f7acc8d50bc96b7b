package journal

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPlainCommandTakesOneByte(t *testing.T) {
	var c Command
	var w Writer
	c.Before(OrderAccepted, &w)
	c.ByItself()
	c.Before(DepthChanged, &w)
	c.Before(BalanceChanged, &w)
	c.End()
	c.ByItself() // timers that find nothing to do
	c.End()
	assert.Equal(t, []byte{byte(CommandNote)}, w.Take())
}
