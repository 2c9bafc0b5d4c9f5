package middleware

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/celauthz/celauthz/engine"
)

// httpFacts fills in what given lacks. The path is decoded, but not yet cleaned.
// No X-Forwarded header is read: any client can send one.
func httpFacts(r *http.Request, given engine.HTTP) engine.HTTP {
	return engine.HTTP{
		Method:   cmp.Or(given.Method, r.Method),
		Host:     hostName(cmp.Or(given.Host, r.Host)),
		Path:     cmp.Or(given.Path, r.URL.Path),
		ClientIP: clientIP(cmp.Or(given.ClientIP, r.RemoteAddr)),
	}
}

// hostName gives one spelling to a host: lower case, without port or final dot.
func hostName(host string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: host}).Hostname()), ".")
}

// clientIP gives one spelling to an address, with or without a port. It is ""
// for anything else, such as a Unix socket.
func clientIP(remote string) string {
	address, err := netip.ParseAddr(remote)
	if err != nil {
		withPort, err := netip.ParseAddrPort(remote)
		if err != nil {
			return ""
		}
		address = withPort.Addr()
	}
	return address.Unmap().WithZone("").String()
}
