//go:build !linux

package memory

import "math"

// system returns more than a desktop has, since swap grows on demand there and sets
// no firm limit.
func system() room { return room{resident: 1 << 42, mapped: min(1<<42, math.MaxInt)} }
