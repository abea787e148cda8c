package text

import (
	"regexp"
	"strconv"
	"strings"
)

// Wrap breaks a text at spaces into lines of about so many characters, at most 1000. It keeps the breaks that it has.
func Wrap(text string, width int) []string {
	line := regexp.MustCompile(`(.{1,` + strconv.Itoa(width) + `})(?: +|\n|$)`)
	return strings.Split(strings.TrimSpace(line.ReplaceAllString(text, "$1\n")), "\n")
}
