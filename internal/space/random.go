package space

// A Stream is a sequence of random numbers that is read by position, so that
// row i gets the same number however rows are split among threads and ranks.
// It is SplitMix64 (Steele, Lea and Flood 2014).
type Stream uint64

// Fork returns the i-th independent stream derived from s.
func (s Stream) Fork(i int) Stream { return Stream(Stream(^s.Bits(0)).Bits(i)) }

// At returns number i of s, uniform on [0, 1).
func (s Stream) At(i int) float64 { return float64(int64(s.Bits(i)>>11)) * 0x1p-53 }

// Bits returns the 64 random bits behind number i of s.
func (s Stream) Bits(i int) uint64 {
	z := uint64(s) + uint64(i+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
