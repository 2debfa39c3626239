package text

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/scorekernel/scorekernel/internal/space"
)

// fives holds the powers of five that fit in 63 bits, and fifths the leading 64 bits of their reciprocals.
var fives, fifths = func() (p, inverse [28]uint64) {
	for i, x := 0, uint64(1); i < len(p); i, x = i+1, 5*x {
		p[i] = x
		inverse[i], _ = bits.Div64(1<<63-1, 1<<64-1, x<<bits.LeadingZeros64(x))
	}
	return p, inverse
}()

// Decimal parses the finite number such as -1.5e3 that b starts with, and returns its length, or 0. It
// rounds as strconv does, in a third of the time.
func Decimal(b []byte) (v float64, n int) {
	if len(b) == 0 {
		return 0, 0
	} else if (b[0]-'+')&^2 == 0 { // either sign, in one test that needs no branch
		n = 1
	}
	whole, point := digits(0, b, n)
	count, exponent := point-n, 0
	if n = point; n < len(b) && b[n] == '.' {
		for n++; n+8 <= len(b); n += 8 {
			more, length := EightDigits(b[n:])
			if length < 8 {
				whole, n = whole*fives[length]<<length+more, n+length
				break
			}
			whole = 1e8*whole + more
		}
		whole, n = digits(whole, b, n)
		count, exponent = count+n-point-1, point+1-n
	}
	if count == 0 {
		return 0, 0
	} else if at := n + 1; at < len(b) && b[n]|' ' == 'e' {
		sign := 1
		if (b[at]-'+')&^2 == 0 {
			sign, at = ','-int(b[at]), at+1
		}
		if power, end := digits(0, b, at); end > at {
			n, exponent, count = end, exponent+sign*int(min(power, 9999)), max(count, 2*(end-at))
		}
	}
	if count > 19 || max(exponent, -exponent) >= len(fives) {
		if v, _ = strconv.ParseFloat(string(b[:n]), 64); !space.Finite(v) {
			return 0, 0
		}
		return v, n
	}
	return math.Copysign(scaled(whole, exponent), float64(int(b[0]^'-')-1)), n
}

// EightDigits returns the value of the digits among the first eight bytes of b, and their number.
func EightDigits(b []byte) (v uint64, n int) {
	const ones = 0x0101010101010101
	w := binary.LittleEndian.Uint64(b) ^ '0'*ones
	n = bits.TrailingZeros64(((w+0x76*ones)|w)&(0x80*ones)) >> 3
	w = (w << uint(64-8*n) * (1 + 10<<8) >> 8) & 0x00ff00ff00ff00ff
	return ((w * (1 + 100<<16) >> 16) & 0x0000ffff0000ffff) * (1 + 10000<<32) >> 32, n
}

// digits appends to v the digits from b[at], and returns where they end.
func digits(v uint64, b []byte, at int) (_ uint64, end int) {
	for ; at < len(b) && b[at]-'0' <= 9; at++ {
		v = 10*v + uint64(b[at]-'0')
	}
	return v, at
}

// scaled returns m·10^e. It takes the leading 62 bits or more exactly, and sets the last if any other
// is not 0, so that the one conversion rounds correctly.
func scaled(m uint64, e int) float64 {
	if m == 0 {
		return 0
	}
	five := fives[max(e, -e)]
	a, b := bits.LeadingZeros64(m), bits.LeadingZeros64(five)
	top, rest, power := uint64(0), uint64(0), e-a
	if e >= 0 {
		top, rest = bits.Mul64(m<<a, five<<(b-1))
		power += 65 - b
	} else {
		// The product falls short of the quotient by less than 2, which matters only near a tie.
		top, _ = bits.Mul64(m<<a, fifths[-e])
		if top, rest, power = top>>1, 1, power+b-62; uint8(top+2) <= 2 {
			top, rest = bits.Div64(m<<a>>2, m<<a<<62, five<<b)
		}
	}
	return float64(int64(top|min(rest, 1))) * math.Float64frombits(uint64(1023+power)<<52)
}
