package middleware

import (
	"cmp"
	"context"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/celauthz/celauthz/engine"
)

// maxRemovals bounds a log record, however much a policy drops.
const maxRemovals = 20

func (c config) log() *slog.Logger { return cmp.Or(c.logger, slog.Default()) }

func (c config) logAllowed(ctx context.Context, v verdict) {
	level := slog.LevelDebug
	if v.event == loginEvent {
		level = slog.LevelInfo
	}
	if !c.log().Enabled(ctx, level) {
		return
	}
	fields := c.subject(v.request, v.decision.Attributes)
	if removed := v.decision.Removed; len(removed) > 0 {
		fields = append(fields, slog.Any("removed", c.removals(removed)))
	}
	c.log().LogAttrs(ctx, level, v.event+" allowed", fields...)
}

func (c config) logDenied(ctx context.Context, v verdict, reference string) {
	d, level := v.decision, slog.LevelWarn
	fields := texts("reference", reference, "step", d.Step, "reason", d.Reason)
	if d.Err != nil {
		level = slog.LevelError
		if cause := d.Err.Error(); c.logValues && cause != d.Reason {
			fields = append(fields, slog.String("error", cause))
		} else if cause != d.Reason {
			fields = append(fields, slog.String("error", withoutValues(cause, v.request)))
		}
	}
	c.log().LogAttrs(ctx, level, v.event+" denied", append(fields, c.subject(v.request, v.request.Attributes)...)...)
}

// subject says what a decision was about.
func (c config) subject(r engine.Request, attributes map[string][]string) []slog.Attr {
	fields := texts("idp", entityID(r.IdP), "sp", entityID(r.SP), "method", r.HTTP.Method, "path", r.HTTP.Path)
	if c.logValues {
		fields = append(fields, texts("name_id", r.NameID.Value, "client_ip", r.HTTP.ClientIP)...)
		fields = append(fields, slog.Any("attributes", attributes))
	}
	return fields
}

// texts makes fields of keys and values in turn, leaving out the empty values.
func texts(pairs ...string) (fields []slog.Attr) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			fields = append(fields, slog.String(pair[0], pair[1]))
		}
	}
	return fields
}

// removals lists what was dropped, as "STEP: ATTRIBUTE" or "STEP: ATTRIBUTE=VALUE".
func (c config) removals(removed []engine.Removal) (lines []string) {
	for _, r := range removed {
		line := r.Step + ": " + r.Attribute
		if c.logValues {
			line += "=" + r.Value
		}
		switch {
		case slices.Contains(lines, line):
		case len(lines) == maxRemovals:
			return append(lines, "…")
		default:
			lines = append(lines, line)
		}
	}
	return lines
}

var (
	word = regexp.MustCompile(`[\pL\pN]+`)
	// echo is how CEL's libraries repeat an argument in an error.
	echo = regexp.MustCompile("(?s)[\"`].*[\"`]|(no such key: ).*")
)

// withoutValues blanks what an error may have taken from the user: whatever it
// quotes, and each word of a value, since a policy may have cut the value up.
func withoutValues(cause string, r engine.Request) string {
	personal := map[string]bool{}
	note := func(value string) {
		for _, w := range word.FindAllString(strings.ToLower(value), -1) {
			personal[w] = true
		}
	}
	note(r.NameID.Value)
	for _, values := range r.Attributes {
		for _, value := range values {
			note(value)
		}
	}
	return word.ReplaceAllStringFunc(echo.ReplaceAllString(cause, "$1…"), func(w string) string {
		if personal[strings.ToLower(w)] {
			return "…"
		}
		return w
	})
}
