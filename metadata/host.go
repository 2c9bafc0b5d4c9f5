package metadata

import (
	"strconv"
	"strings"
)

// urlHost agrees with PHP's parse_url on every URL in which it finds a host.
// It finds none where PHP would mend a fault, such as a port that is not a
// number or a control character, since a host here widens what an IdP may
// assert. net/url allocates, and refuses URLs whose fault lies in the path.
func urlHost(url string) string {
	rest, ok := cutScheme(url)
	start, colon, end := 0, -1, 0
	for ; end < len(rest); end++ {
		c := rest[end]
		if c == '/' || c == '?' || c == '#' {
			break
		}
		switch {
		case c < ' ' || c == 0x7f:
			return ""
		case c == '@':
			start, colon = end+1, -1
		case c == ':':
			colon = end
		}
	}
	host := rest[start:end]
	if !ok { // only host:port, alone or before a path, does without the slashes
		if colon < 0 || colon == end-1 || colon != strings.IndexByte(rest, ':') || end < len(rest) && rest[end] != '/' {
			return ""
		}
	}
	if colon < 0 || host[0] == '[' && host[len(host)-1] == ']' {
		return host
	}
	if port := rest[colon+1 : end]; port != "" {
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || len(port) > 5 {
			return ""
		}
	}
	return rest[start:colon]
}

// cutScheme removes "scheme://" or "//" from the start of a URL.
func cutScheme(url string) (rest string, ok bool) {
	for i := range len(url) {
		c := url[i]
		if 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '+' || c == '-' || c == '.' {
			continue
		}
		if i > 0 && strings.HasPrefix(url[i:], "://") {
			return url[i+3:], true
		}
		break
	}
	return strings.CutPrefix(url, "//")
}
