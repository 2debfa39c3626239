//go:build !cgo || !(openblas || cblas)

package blas

import "github.com/scorekernel/scorekernel/internal/backend"

// Paths returns nothing, since this build has no BLAS.
func Paths(...backend.Primitives) []backend.Primitives { return nil }

// Claim has no library to set.
func Claim() {}

// Calls returns "", since there is no library to call.
func Calls() string { return "" }
