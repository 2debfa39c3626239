package container

import (
	"bytes"
	"encoding/xml"
	"math"
	"regexp"
	"strconv"
	"time"
)

var (
	escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)
	// The numbers of the built-in formats of dates, the parts of a format that are shown as they are, and its letters for dates.
	builtInDate, literalPart = regexp.MustCompile(`^(1[4-9]|2[0-27-9]|3[0-6]|4[57]|5[0-8])$`), regexp.MustCompile(`"[^"]*"|\\.|\[[^]]*]|[_*].`)
	dateLetter               = regexp.MustCompile(`(?i)[dy]|h:m`)
)

// unescape turns the likes of _x000D_ into their characters, and trims the text as a CSV's would be.
func unescape(value []byte) []byte {
	if !bytes.Contains(value, []byte("_x")) {
		return value
	}
	return bytes.TrimSpace(escape.ReplaceAllFunc(value, func(code []byte) []byte {
		c, _ := strconv.ParseUint(string(code[2:6]), 16, 16)
		return []byte(string(rune(c)))
	}))
}

// dateStyles has the styles of cell that show a number as a date.
type dateStyles struct {
	is       map[string]bool
	from1904 bool
}

func (d *dateStyles) read(z *Zip, name string) error {
	const most = 1 << 16 // above Excel's limits
	own, list, style := map[string]bool{}, "", 0
	d.is = map[string]bool{}
	return eachElement(z, name, "styleSheet", func(e xml.StartElement) {
		switch id := attr(e, "numFmtId"); {
		case e.Name.Local == "numFmt" && len(own) < most:
			own[id] = dateLetter.MatchString(literalPart.ReplaceAllString(attr(e, "formatCode"), ""))
		case e.Name.Local == "cellXfs" || e.Name.Local == "cellStyleXfs":
			list = e.Name.Local
		case e.Name.Local == "xf" && list == "cellXfs" && style < most:
			d.is[strconv.Itoa(style)], style = own[id] || builtInDate.MatchString(id), style+1
		}
	}, nil)
}

// spell returns a number as ISO 8601 text if its style is that of a date.
func (d *dateStyles) spell(value []byte, style string) []byte {
	if !d.is[style] {
		return value
	}
	days, err := strconv.ParseFloat(string(value), 64)
	if err != nil || !(days >= 0 && days < 3e6) {
		return value
	}
	start, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.DateTime
	if d.from1904 {
		start = start.AddDate(0, 0, 1462)
	}
	if days < 1 {
		layout = time.TimeOnly
	} else if days == math.Trunc(days) {
		layout = time.DateOnly
	}
	return time.UnixMilli(start.UnixMilli()+int64(math.Round(days*864e5))).UTC().AppendFormat(nil, layout+".999")
}
