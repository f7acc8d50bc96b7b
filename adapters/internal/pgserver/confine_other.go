//go:build !linux

package pgserver

import "os/exec"

func confine(*exec.Cmd) error { return nil }

func handOver(string) error { return nil }
