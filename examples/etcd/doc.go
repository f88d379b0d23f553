// Package etcd is an example of a type of one's own: its tests start three etcd nodes on loopback,
// record what clients see while the leader is paused, and check it against a model of the whole store.
package etcd
