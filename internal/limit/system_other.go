//go:build !linux

package limit

func addressSpaceLeft() uint64 { return 0 }
