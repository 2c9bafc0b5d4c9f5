package migrate

import (
	"fmt"
	"slices"

	"github.com/celauthz/celauthz/internal/migrate/filter"
	"github.com/celauthz/celauthz/internal/ssp"
)

// followHidden looks for the filters that read what an earlier one changed in
// SimpleSAMLphp, and does not change in the policy.
func followHidden(in *ssp.Installation, links []*link) {
	for i, l := range links {
		for _, use := range l.Hidden {
			reader, name := firstReader(use, l, links[i+1:])
			if reader == nil {
				continue
			}
			class, later := filter.Class(l.config), fmt.Sprintf("%s at %s", filter.Class(reader.config), in.Where(reader.config.Pos()))
			switch use.Aspect {
			case filter.Values:
				l.Stays, l.Steps = "", []filter.Step{filter.Todo(l.logins, l.config.Pos(), fmt.Sprintf(
					"%s: it sets %s, which %s reads; set that attribute in a step, or remove this step if requests bring it", class, name, later))}
			case filter.Presence:
				in.Add(ssp.Difference, l.config.Pos(), "%s: it can leave %s without values, which %s takes for present; to the policy it is absent", class, name, later)
			case filter.First:
				in.Add(ssp.Difference, l.config.Pos(), "%s: if it drops the first value of %s, %s finds none; the policy takes the first that is left", class, name, later)
			}
		}
	}
}

// firstReader returns the first filter that reads a use, under any name that
// renaming gives it, in a login that the origin takes part in.
func firstReader(use filter.Use, origin *link, later []*link) (reader *link, name string) {
	names := []string{use.Attribute}
	for _, l := range later {
		for _, name := range names {
			reads := l.Reads(filter.Use{Attribute: name, Aspect: use.Aspect})
			if !reads && len(l.Moves[name]) == 0 || origin.logins.And(l.logins).IsNone() {
				continue
			}
			if reads {
				return l, name
			}
			for _, moved := range l.Moves[name] {
				if !slices.Contains(names, moved) {
					names = append(names, moved)
				}
			}
		}
	}
	return nil, ""
}
