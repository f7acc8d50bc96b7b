// Command files is the driver with its data in a folder. The tests build it against the release.
package main

import "github.com/crossbook-go/crossbook/internal/suite/compat/driver"

func main() { driver.Main(driver.OpenFiles, nil) }
