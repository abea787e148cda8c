package text

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

const utf8Mark = "\xef\xbb\xbf"

var errBinary = fault.New("this is not a text file", "save it as UTF-8 text")

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 also by the zero bytes of ASCII letters.
func wideEncoding(data []byte) encoding.Encoding {
	start := string(data[:min(4, len(data))])
	switch {
	case start == "\xff\xfe\x00\x00" || start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe") || len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff") || len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// decoder turns the runs of lines of one file into text. It reads UTF-8, or
// Windows-1252 unless part of the file is evidently UTF-8.
type decoder struct {
	wide       bool // the bytes come from UTF-16 or UTF-32, and damage shows as U+FFFD
	sawUTF8    bool
	legacyLine int // the first that is not UTF-8, or 0
}

// decode takes over the bytes of the lines from the given one on.
func (d *decoder) decode(data []byte, line int, last bool) (string, error) {
	if line == 1 {
		data, d.sawUTF8 = bytes.CutPrefix(data, []byte(utf8Mark))
	}
	if last {
		data = bytes.TrimSuffix(data, []byte("\x1a")) // DOS marks the end with Ctrl-Z
	}
	data = plainLineEnds(data)
	lineAt := func(at int) int { return line + bytes.Count(data[:at], []byte{'\n'}) }
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return "", fault.At(lineAt(at), errBinary)
	}
	if d.wide {
		if at := bytes.IndexRune(data, utf8.RuneError); at >= 0 {
			return "", fault.At(lineAt(at), fault.New("the UTF-16 text is damaged", "save the file again, as UTF-8"))
		}
	}
	firstBad := d.survey(data)
	if firstBad >= 0 {
		if err := memory.Need(6*int64(len(data)), "decoding the text"); err != nil {
			return "", err
		}
		d.legacyLine = cmp.Or(d.legacyLine, lineAt(firstBad))
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	if d.legacyLine > 0 && d.sawUTF8 || firstBad >= 0 && bytes.ContainsRune(data, utf8.RuneError) {
		return "", fault.At(d.legacyLine, fault.New("the encoding is neither UTF-8 nor Windows-1252 throughout", "save the file as UTF-8"))
	}
	return asString(data), nil
}

// asString returns bytes as a text, without a copy. They must not be written while it is in use.
func asString(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// survey notes any character of several bytes, and returns the place of the first byte that is not UTF-8, or -1.
func (d *decoder) survey(data []byte) (firstBad int) {
	firstBad = -1
	for at := 0; at < len(data); {
		if at+8 <= len(data) && binary.LittleEndian.Uint64(data[at:])&0x8080808080808080 == 0 {
			at += 8
			continue
		}
		r, size := utf8.DecodeRune(data[at:])
		if size == 1 && r == utf8.RuneError && firstBad < 0 {
			firstBad = at
		}
		d.sawUTF8 = d.sawUTF8 || size > 1
		at += size
	}
	return firstBad
}

// plainLineEnds turns \r\n, \r\r\n and \r into \n, in place.
func plainLineEnds(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	out := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		out = append(out, line...)
		if !found {
			return out
		}
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			out = append(out, '\n')
		}
		data = rest
	}
}
