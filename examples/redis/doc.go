// Package redis is an example of recording a real system: its tests start a Redis primary and a
// replica on loopback, record what clients see, and check it.
package redis
