// Command pgdriver is the driver with its data in PostgreSQL. The tests build it against the first release.
package main

import (
	"github.com/crossbook-go/crossbook/adapters/internal/compat"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

func main() { driver.Main(compat.Open, nil) }
