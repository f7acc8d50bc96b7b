package pgserver

import (
	"os"
	"os/exec"
	"syscall"
)

// nobody is the user and group that own nothing. PostgreSQL refuses to run as root.
const nobody = 65534

// confine keeps cmd from outliving the test binary, and from running as root.
func confine(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() != 0 {
		return nil
	}
	cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return handOver(cmd.Dir)
}

// handOver gives a file to the user that a confined command runs as.
func handOver(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return os.Chown(path, nobody, nobody)
}
