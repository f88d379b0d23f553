package etcd

import "syscall"

// A test that times out or is interrupted runs no cleanups, and would leave a paused node for ever.
func init() { nodeAttributes.Pdeathsig = syscall.SIGKILL }
