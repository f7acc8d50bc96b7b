// Command historydriver is the driver with a History beside its journal. The tests build it against the
// second release.
package main

import (
	"github.com/crossbook-go/crossbook/adapters/internal/compat"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

func main() { driver.Main(compat.Open, compat.OpenHistory) }
