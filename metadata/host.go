package metadata

import (
	"strconv"
	"strings"
)

// urlHost returns the host that PHP's parse_url finds, or "". It finds none
// where PHP would mend a fault, such as a port that is not a number or a
// control character, since a host here widens what an IdP may assert.
// net/url would allocate, and refuses URLs whose fault lies in the path.
func urlHost(url string) string {
	if rest, ok := cutScheme(url); ok {
		return authorityHost(rest)
	}
	// Without a scheme, PHP takes the first colon anywhere for that of a port.
	rest, slashes := strings.CutPrefix(url, "//")
	if host, after, colon := strings.Cut(rest, ":"); colon {
		if port, _, _ := strings.Cut(after, "/"); !isPort(port) || strings.ContainsAny(host, "/?#") {
			return ""
		}
	} else if !slashes {
		return ""
	}
	return authorityHost(rest)
}

// cutScheme removes "scheme://" from the start of a URL.
func cutScheme(url string) (rest string, ok bool) {
	for i := range len(url) {
		c := url[i]
		if letter := c | 0x20; 'a' <= letter && letter <= 'z' || '0' <= c && c <= '9' || c == '+' || c == '-' || c == '.' {
			continue
		}
		rest, ok = strings.CutPrefix(url[i:], "://")
		return rest, ok && i > 0
	}
	return "", false
}

// authorityHost returns the host in text that starts with [user@]host[:port].
func authorityHost(text string) string {
	start, colon, end := 0, -1, 0
	for ; end < len(text) && text[end] != '/' && text[end] != '?' && text[end] != '#'; end++ {
		switch c := text[end]; {
		case c < ' ' || c == 0x7f:
			return ""
		case c == '@':
			start, colon = end+1, -1
		case c == ':':
			colon = end
		}
	}
	if colon < 0 || text[start] == '[' && text[end-1] == ']' {
		return text[start:end]
	}
	if port := text[colon+1 : end]; port != "" && !isPort(port) {
		return ""
	}
	return text[start:colon]
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil && len(text) <= 5
}
