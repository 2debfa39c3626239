//go:build !race && !poison

package hugepage

func poison[T any](s []T) []T { return s }
